"""Who speaks when. People take turns, and nobody talks over another or over the door."""

from dataclasses import dataclass

import numpy as np

from evalserver.demo.meeting.cast import Person
from evalserver.demo.meeting.plan import RATE, Activity

SHORTEST_PHRASE = 0.8  # seconds


@dataclass(frozen=True)
class Phrase:
    speaker: Person
    start: float  # seconds
    end: float


@dataclass(frozen=True)
class Conversation:
    phrases: list[Phrase]
    slam: float | None  # when the door slams; a very short meeting ends before it does

    def active_speakers(self, time: float) -> list[Person]:
        return [phrase.speaker for phrase in self.phrases if phrase.start <= time < phrase.end]

    def last_speakers(self, time: float) -> list[Person]:
        """Whoever speaks or spoke last: one person, or nobody before the first phrase."""
        return [phrase.speaker for phrase in self.phrases if phrase.start <= time][-1:]


def converse(people: list[Person], rng: np.random.Generator) -> Conversation:
    seconds = (len(people[0].itinerary) - 1) / RATE
    phrases: list[Phrase] = []
    time, slam = 0.0, None
    slam_after = rng.uniform(0.25, 0.45) * seconds
    while time < seconds - SHORTEST_PHRASE:
        end = min(time + rng.uniform(2.5, 4.5), seconds)
        stay = slice(int(time * RATE), int(end * RATE) + 1)
        able = [person for person in people if person.itinerary.is_in_room[stay].all()]
        if slam is None and time > slam_after:
            slam, time = time + 0.1, time + 1
        elif able:
            speaker = _next_speaker(able, phrases, stay, rng)
            while time <= end - SHORTEST_PHRASE:
                phrases.append(Phrase(speaker, time, min(time + rng.uniform(1.3, 2.6), end)))
                time = phrases[-1].end + rng.uniform(0.3, 0.5)
            time += rng.uniform(0.1, 0.6)
        else:
            time += 0.2
    return Conversation(phrases, slam)


def _next_speaker(
    able: list[Person], phrases: list[Phrase], stay: slice, rng: np.random.Generator
) -> Person:
    def claim(person: Person) -> float:
        if phrases and phrases[-1].speaker is person:
            return -np.inf
        is_presenting = Activity.AT_THE_WHITEBOARD in person.itinerary.activity[stay]
        has_spoken = any(phrase.speaker is person for phrase in phrases)
        return 2 * is_presenting - has_spoken + rng.random()

    return max(able, key=claim)
