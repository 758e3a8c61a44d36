// One camera's video. Its pictures are taken together with their own frame numbers, so that
// nothing is ever drawn over a picture of another frame.

const nextPaint = () => new Promise(requestAnimationFrame);
const MOST_PAINTS_AFTER_A_SEEK = 60;

export class Film {
  still = null; // the latest { image, frame }

  constructor({ url, frame_rate: rate }, onFailure) {
    this.rate = rate;
    this.video = Object.assign(document.createElement("video"), { muted: true, playsInline: true, preload: "auto", src: url });
    this.video.addEventListener("error", onFailure);
  }

  #once(name) {
    return new Promise((resolve) => {
      const ended = new AbortController();
      for (const each of [name, "error"]) this.video.addEventListener(each, () => resolve(ended.abort()), { signal: ended.signal });
    });
  }

  get isWaiting() {
    return this.video.seeking || this.video.readyState < HTMLMediaElement.HAVE_CURRENT_DATA;
  }

  capture() {
    if (this.isWaiting) return;
    let image = this.video;
    let seconds = this.video.currentTime;
    try {
      image = new VideoFrame(this.video);
      seconds = image.timestamp / 1e6;
    } catch {
      // Without WebCodecs the clock has to do, which is exact once the video is paused.
    }
    this.still?.image.close?.();
    // A picture's time is that of its start, which may have been rounded down.
    this.still = { image, frame: Math.floor(seconds * this.rate + 0.01) + 1 };
  }

  async seek(frame) {
    this.video.pause();
    if (!this.video.readyState && !this.video.error) await this.#once("loadedmetadata");
    if (this.video.error) return;
    this.video.currentTime = (frame - 0.5) / this.rate;
    await this.#once("seeked");
    // The picture can arrive a little after the event. Labels may outlast the video.
    const wanted = Math.min(frame, Math.round(this.video.duration * this.rate));
    for (let paints = 0; paints < MOST_PAINTS_AFTER_A_SEEK && !this.video.error; paints++) {
      this.capture();
      if (this.still?.frame === wanted) return;
      await nextPaint();
    }
  }

  // Runs at so many frames a second, a little faster or slower where it has drifted from `leader`.
  run(framesASecond, leader = this) {
    const behind = leader.video.currentTime * leader.rate - this.video.currentTime * this.rate;
    const nudge = Math.abs(behind) < 0.7 ? 1 : 1 + Math.sign(behind) * (Math.abs(behind) > 4 ? 0.5 : 0.15);
    const rate = Math.min(Math.max((nudge * framesASecond) / this.rate, 0.0625), 16);
    if (rate !== this.video.playbackRate) this.video.playbackRate = rate;
    // A pause before playing has begun rejects the promise, and is no fault.
    if (this.video.paused && !this.video.ended) this.video.play().catch(() => {});
  }
}
