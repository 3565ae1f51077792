"""The top of the report: the answer in plain words, and what it assumes."""

from .markup import Html, between, cards, days, figure, paragraph, people, percent, text
from .outbreak import Section

_NAMES_SHOWN = 8


def outcome(results: Section) -> str:
    """Name what is being counted. An SIR outbreak always ends, so it can only be large."""
    return "large outbreak" if results["disease"]["model"] == "SIR" else "lasting outbreak"


def answer(results: Section) -> Html:
    """Answer the question."""
    network, simulation = results["network"], results["simulation"]
    name = "A <b>synthetic</b> example school" if network["synthetic"] else text(network["file"])
    size = f"{people(network['nodes'])} · {network['edges']:,} pair{'s' * (network['edges'] != 1)}"
    return Html(
        paragraph(f"{name} · {size} in contact", kind="subject"),
        paragraph(f"<b>{_headline(results)}</b>", kind="headline"),
        cards(_key_figures(results)),
        paragraph(*_evidence(results)),
        paragraph(*_course(simulation, network["nodes"])),
        paragraph(_remedy(results)),
        paragraph("<b>What this assumes.</b>", *_assumptions(results), kind="assumes"),
        *(paragraph("<b>Check this.</b>", note, kind="caution") for note in _cautions(results)),
    )


def _headline(results: Section) -> str:
    simulation, first = results["simulation"], len(results["disease"]["initial_nodes"])
    subject = {0: "One case has", 1: "The named first case has"}.get(first)
    subject = subject or f"The {first} named first cases have"
    if simulation["runs_taking_hold"]:
        chance = percent(simulation["persistence"]).removeprefix("under ")
        article = "an" if chance.startswith(("8", "11%", "18%", "over")) else "a"
        return f"{subject} about {article} {chance} chance of starting a {outcome(results)}."
    if results["disease"]["model"] == "SIR":
        return "No simulated outbreak became large."
    if simulation["large_outbreak"]["chance"] >= 0.05:
        return "The infection can spread, but no simulated outbreak lasted."
    return "The infection dies out: no simulated outbreak lasted."


def _key_figures(results: Section) -> list[tuple[str, str, str]]:
    simulation, control = results["simulation"], results["control"]
    margin = f"95% interval {between(simulation['persistence_interval'])}"
    items = [(f"Chance of a {outcome(results)}", percent(simulation["persistence"]), margin)]
    if simulation["level"]:
        items.append(_size("Infected at once, if it lasts", simulation["level"]))
        items.append(_time("Time to half that level", simulation["days_to_half_level"]))
    elif simulation["peak"]:
        items.append(_size("Infected in all, if it is large", simulation["ever_infected"]))
        items.append(_time("Time to its peak", simulation["days_to_peak"]))
    else:
        items.append(_size("Infected in all", simulation["ever_infected_otherwise"]))
        largest = people(simulation["largest_outbreak"])
        items.append(("Largest outbreak seen", largest, f"in {simulation['runs']:,} simulations"))
    if control and (needed := control["vaccinate_by_priority"])["amount"]:
        share = f"{percent(needed['share'])}, in order of priority"
        items.append(("Vaccinations to stop it", f"{needed['amount']:,}", share))
    return items


def _size(title: str, spread: Section) -> tuple[str, str, str]:
    return title, people(spread["median"]), f"usually {_range(spread, ',.0f')}"


def _time(title: str, spread: Section) -> tuple[str, str, str]:
    return title, days(spread["median"]), f"usually {_range(spread)}"


def _range(spread: Section, style: str = "") -> str:
    ends = [format(v, style) if style else figure(v) for v in (spread["low"], spread["high"])]
    return " to ".join(dict.fromkeys(ends))


def _evidence(results: Section) -> list[str]:
    simulation, model = results["simulation"], results["disease"]["model"]
    large, others = simulation["large_outbreak"], simulation["ever_infected_otherwise"]
    held = f"{simulation['runs_taking_hold']:,}" if simulation["runs_taking_hold"] else "none"
    reached = f"reached at least {people(large['people'])}"
    lasted = f"was still present after {days(simulation['horizon_days'], 4)}"
    sentences = [
        f"The infection was introduced in {simulation['runs']:,} simulations, and in {held} of "
        f"them it {reached if model == 'SIR' else lasted}."
    ]
    if model != "SIR" and large["chance"] - simulation["persistence"] >= 0.05:
        sentences.append(
            f"An outbreak can pass through without lasting: in {percent(large['chance'])} of the "
            f"simulations it {reached}."
        )
    elif simulation["runs_taking_hold"] and others:
        sentences.append(
            f"In the others it died out, nine times in ten after reaching no more than "
            f"{people(others['high'])}."
        )
    return sentences


def _course(simulation: Section, n: int) -> list[str]:
    sentences = []
    if peak := simulation["peak"]:
        sentences.append(
            f"{'A lasting' if simulation['level'] else 'A large'} outbreak peaks after about "
            f"{days(simulation['days_to_peak']['median'])}, with {people(peak['median'])} infected "
            f"at once, and reaches {percent(simulation['ever_infected']['median'] / n)} of everyone."
        )
    if level := simulation["level"]:
        sentences.append(
            f"At the end of a lasting outbreak's {days(simulation['horizon_days'], 4)}, about "
            f"{percent(level['median'] / n)} of everyone is infected."
            if simulation["still_growing"]
            else f"If it lasts, about {percent(level['median'] / n)} of everyone is infected on any "
            "later day."
        )
    return [*sentences, "“Usually” means in eight simulations out of ten."]


def _remedy(results: Section) -> str:
    if not (control := results["control"]):
        return ""
    ways = {
        "vaccinate_by_priority": "vaccinating {} of people in order of priority",
        "vaccinate_at_random": "vaccinating {} at random",
        "cut_transmission": "cutting transmission by {}",
    }
    working = [way.format(percent(s)) for key, way in ways.items() if (s := control[key]["share"])]
    if not working:
        return ""
    limit = percent(control["stopped_below"])
    return f"The chance falls below {limit} by {', or by '.join(working)}."


def _assumptions(results: Section) -> list[str]:
    disease = results["disease"]
    afterwards = {
        "SIS": "can then catch it again at once",
        "SIR": "is then immune for good",
        "SIRS": f"is then immune for {days(disease['immune_period'] or 0, 4)} on average",
    }[disease["model"]]
    per = "for each unit of a pair's weight" if disease["weighted"] else "for each contact"
    if disease["weight_unit"] != 1:
        per = f"for a pair of weight {disease['weight_unit']:g}"
    daily = disease["p_daily"]
    odds = f"{figure(100 * daily)}%" if daily < 0.9 else percent(daily)
    sentences = [
        f"A person is infectious for {days(disease['infectious_period'], 4)} on average and "
        f"{afterwards} (the {disease['model']} model).",
        f"The daily chance of passing it on is {odds} {per}: a spreading ratio of "
        f"{figure(disease['ratio'], 3)}.",
    ]
    for key, role in (("initial_nodes", "First cases"), ("immune_nodes", "Immune from the start")):
        if names := disease[key]:
            more = f" and {len(names) - _NAMES_SHOWN:,} more" * (len(names) > _NAMES_SHOWN)
            sentences.append(f"{role}: {', '.join(map(text, names[:_NAMES_SHOWN]))}{more}.")
    return [
        *sentences,
        "These values are settings, not something measured from the file, and the answer depends "
        "on them. The intervals cover only the chance variation between simulations.",
    ]


def _cautions(results: Section) -> list[str]:
    network, simulation = results["network"], results["simulation"]
    notes = [text(note)] if (note := network["reading"].get("notes")) else []
    if simulation["still_growing"]:
        notes.append(
            "Outbreaks were still growing when the simulations ended, so the level is not the "
            "final one. Raise <code>generations</code> to follow them further."
        )
    if network["largest_component"] < 0.5 * network["nodes"]:
        notes.append(
            f"The network falls into {network['components']:,} separate pieces, the largest of "
            f"{people(network['largest_component'])}. No outbreak can leave its piece."
        )
    return notes
