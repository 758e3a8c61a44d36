from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.io import wavfile

from evalserver.demo.meeting.cast import cast_meeting
from evalserver.demo.meeting.filming import no_progress
from evalserver.demo.meeting.people.head import MOUTH
from evalserver.demo.meeting.plan import RATE
from evalserver.demo.meeting.sound import acoustics
from evalserver.demo.meeting.sound.conversation import Conversation, Phrase, converse
from evalserver.demo.meeting.sound.mixing import record
from tests.demo.measure import reverberation_times
from tests.demo.recordings import instants, room_of

SAMPLES_A_MILLIMETRE = 16000 / 343_000


@pytest.fixture(scope="module")
def microphones(rooms):
    listed = room_of(rooms / "speaker")["microphones"]
    tracks = [wavfile.read(rooms / "speaker" / "meeting" / each["audio"])[1] for each in listed]
    return np.array([each["position"] for each in listed]), np.array(tracks, float)


def around(tracks, time):
    return tracks[:, max(round(time * 16000) - 800, 0) :][:, :1600]


def delay_errors(positions, tracks, source):
    """In samples, for each pair within an array: GCC-PHAT's delay against the geometry's."""
    spectra = np.fft.rfft(tracks * np.hanning(tracks.shape[1]))
    travel = np.linalg.norm(positions - source, axis=1) * SAMPLES_A_MILLIMETRE
    for one, other in combinations(range(16), 2):
        if one // 4 == other // 4:
            cross = spectra[one] * spectra[other].conj()
            correlation = np.fft.irfft(cross / np.abs(cross), 4 * tracks.shape[1])
            delay = (np.roll(correlation, 80)[:161].argmax() - 80) / 4
            yield abs(delay - (travel[one] - travel[other]))


def test_delays_point_at_the_mouth_of_a_walking_speaker(rooms, microphones, people):
    positions, tracks = microphones
    errors, displaced = [], []
    for time, speaking in instants(rooms / "speaker").items():
        for speaker in speaking:
            mouth = people[speaker - 1].on_head(MOUTH)[round(time * RATE)]
            errors += delay_errors(positions, around(tracks, time), mouth)
            displaced += delay_errors(positions, around(tracks, time), mouth - (400, 400, 0))
    assert len(errors) > 100
    assert np.median(errors) < 1 < np.median(displaced)


def test_labelled_speech_is_louder_than_the_empty_room(rooms, microphones):
    _, tracks = microphones
    speech = [time for time, speaking in instants(rooms / "speaker").items() if speaking]
    noise = around(tracks, 0.1).std()
    assert noise > 0
    assert np.median([around(tracks, time).std() for time in speech]) > 5 * noise


def test_the_slam_comes_from_the_door_on_time(microphones):
    positions, _ = microphones
    tracks = record(Conversation([], slam=0.5), 1, np.random.default_rng(0), no_progress)
    onsets = (np.abs(tracks) > 600).argmax(axis=1)
    travel = np.linalg.norm(positions - acoustics.DOOR, axis=1) * SAMPLES_A_MILLIMETRE
    assert np.median(np.abs(onsets - 8000 - travel)) < 8


def test_the_same_seed_gives_the_same_sound(people):
    talk = Conversation([Phrase(people[0], 3, 3.3)], slam=None)
    first, again, other = (
        record(talk, 4, np.random.default_rng(seed), no_progress) for seed in (0, 0, 1)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_reverberation_time_is_about_400_ms():
    assert np.median(reverberation_times(acoustics.PLACES[-1:])) == pytest.approx(0.4, abs=0.03)


def test_the_last_speaker_stays_through_silence_and_the_active_one_does_not(people):
    talk = Conversation([Phrase(people[0], 1, 2), Phrase(people[1], 3, 4)], slam=None)
    times = (0.5, 1.5, 2.5, 3.5)
    assert [[each.id for each in talk.active_speakers(t)] for t in times] == [[], [1], [], [2]]
    assert [[each.id for each in talk.last_speakers(t)] for t in times] == [[], [1], [1], [2]]


def test_people_take_turns_and_the_door_slams_in_a_silence():
    talk = converse(cast_meeting(0, 30), np.random.default_rng(0))
    assert {phrase.speaker.id for phrase in talk.phrases} == {1, 2, 3, 4}
    assert all(one.end < following.start for one, following in pairwise(talk.phrases))
    assert not any(phrase.start - 0.5 < talk.slam < phrase.end for phrase in talk.phrases)
