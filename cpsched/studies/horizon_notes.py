"""A solve with no safe horizon says so, with its own figures. A study says it once."""


def asks_for_a_horizon(note: str) -> bool:
    return note.endswith("bound the makespan to get a proof.")
