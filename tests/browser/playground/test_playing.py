"""What a reader can do in a playground."""

import itertools
import re

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import cdist

import tamlib as tam
from tamlib import explorers
from tests.browser.playground.driver import PHONE, Driver, frames_asked, quantile_model

N = 2000
LINE = nx.path_graph(["Ann", "Bo", "Cy", "Di"])

#: The three points of each link's curve, each arrowhead's tip, and each agent's centre and radius.
LINKS_IN_PIXELS = """root => {
    const [lines, heads] = root.querySelectorAll(".pg-drawing path:not(.pg-seen)");
    const {a: scale, e: left, f: top} = lines.getScreenCTM();
    const shapes = path => path.getAttribute("d").split("M").slice(1).map(shape => shape.split(/[ ,QLZ]/));
    const inPixels = shape => [0, 2, 4].map(i => [left + scale * shape[i], top + scale * shape[i + 1]]);
    return [
        shapes(lines).map(inPixels),
        shapes(heads).map(shape => inPixels(shape)[0]),
        [...root.querySelectorAll(".pg-agent")].map(agent => agent.getBoundingClientRect())
            .map(({x, y, width}) => [x + width / 2, y + width / 2, width / 2]),
    ];
}"""


@pytest.fixture(scope="module")
def crowd():
    return explorers.playground(quantile_model(0.05, N), N, seed=1)


@pytest.fixture(scope="module")
def line():
    """Ann tips Bo, and Bo is not enough for Cy."""
    return explorers.playground(tam.Model(0, tam.PerAgent([1, 0.5, 0.6, 1])), LINE, seed=1)


def drawn(playground, part):
    """The points of a curve, as shares of its plot's width and height."""
    playground.page.evaluate("framesPass(3)")
    numbers = re.findall(
        r"([\d.-]+) ([\d.-]+)", playground.root.locator(f"path.pg-{part}").get_attribute("d")
    )
    return np.array(numbers, dtype=float) * [1, -1] + [0, 1]


def test_the_current_point_is_round(show, crowd):
    """It is not a stroke in a stretched svg, which Firefox would stretch too."""
    for dot in show(crowd).root.locator(".pg-dot").all():
        assert (dot.bounding_box()["width"], dot.bounding_box()["height"]) == (9, 9)


def test_a_saved_file_has_the_parts_and_starts_paused(show, crowd):
    playground = show(crowd)
    expect(playground.root).to_have_attribute("data-agents", str(N))
    expect(playground.p).to_have_value("0.05")
    expect(playground.p).to_have_attribute("step", "0.005")
    assert (frames_asked(playground.page), playground.active, playground.mcs) == (0, 0, 0)
    playground.button("Play").click()
    expect(playground.root).not_to_have_attribute("data-mcs", "0")
    playground.button("Pause").click()
    paused_at = playground.mcs
    assert frames_asked(playground.page) == 0
    playground.button("Step").click()
    assert playground.mcs == paused_at + 1 and playground.active > 0
    playground.button("Reset").click()
    assert (playground.active, playground.mcs) == (0, 0)


def test_a_seed_gives_the_same_run_again(show, crowd):
    other = explorers.playground(quantile_model(0.05, N), N, seed=2)
    first, again, another = (show(each).steps(5).tolist() for each in (crowd, crowd, other))
    assert first == again != another


def test_it_remembers_and_the_trail_shows_the_loop(show, crowd):
    playground, ends = show(crowd), []
    for p in ("0.05", "0.12", "0.18", "0.12", "0.05"):
        playground.p.fill(p)
        ends.append(playground.steps(60)[-1] / N)
    assert ends == pytest.approx([0.05, 0.13, 0.82, 0.88, 0.95], abs=0.04)
    p, c = drawn(playground, "trail").T
    assert c[p == 0.12].min() < 0.15 and c[p == 0.12].max() > 0.85
    assert drawn(playground, "c")[-1] == pytest.approx([1, ends[-1]], abs=1e-3)
    assert drawn(playground, "unstable")[:, 0].max() == pytest.approx(0.149, abs=0.002)


def test_a_push_tips_it_just_above_the_critical_mass(show, crowd):
    playground, border = show(crowd), round(tam.critical_mass(tam.Model(0.05, tam.Beta(5, 8))), 2)
    for share, end in [(border - 0.03, 0.05), (border + 0.03, 0.95), (border - 0.03, 0.05)]:
        playground.push(round(share, 2))
        assert playground.active == round(share * N)
        assert playground.steps(40)[-1] / N == pytest.approx(end, abs=0.03)


def test_a_first_p_between_two_steps_is_kept_until_the_slider_moves(show):
    playground = show(explorers.playground(tam.Model(0.149, 0.5), 50))
    expect(playground.p).to_have_value("0.149")
    playground.p.press("ArrowRight")
    expect(playground.p).to_have_value("0.15")
    expect(playground.p).to_have_attribute("step", "0.005")


@pytest.mark.parametrize("roles", [True, [0, 1, 2, 3]])
def test_as_few_roles_change_as_a_new_p_needs(show, roles):
    playground = show(explorers.playground(tam.Model(0.2, 0.5, permanent_roles=roles), 20, seed=1))

    def cast(p):
        playground.p.fill(p)
        playground.page.evaluate("framesPass(3)")
        return set(
            playground.root.locator("button.pg-anticonformist").evaluate_all(
                "all => all.map(a => a.ariaLabel)"
            )
        )

    first, more, fewer = cast("0.2"), cast("0.5"), cast("0.35")
    assert (len(first), len(more), len(fewer)) == (4, 10, 7)
    assert first < fewer < more
    assert ("beyond the first 4 are picked at random" in playground.root.inner_text()) == (roles is not True)
    assert cast("0") == set() and cast("0.1") < first == cast("0.2")
    playground.button("Reset").click()
    assert cast("0.2") == first


@pytest.mark.parametrize("way", ["click", "Enter", "Space", "tap"])
def test_a_recruit_stays_active_until_it_is_let_go(show, line, way):
    playground = show(line, has_touch=way == "tap", viewport={"width": 360, "height": 740})
    ann = playground.button("Ann")
    choose = getattr(ann, way) if way.islower() else lambda: ann.press(way)
    expect(ann).to_have_attribute("aria-pressed", "false")
    choose()
    expect(ann).to_have_attribute("aria-pressed", "true")
    assert playground.active == 1
    expect(playground.root).to_contain_text("Ann (active, a recruit)")
    assert playground.steps(30)[-1] == 2
    choose()
    expect(ann).to_have_attribute("aria-pressed", "false")
    assert playground.page.evaluate("document.documentElement.scrollWidth") <= 360


def counts_shown(playground):
    playground.page.evaluate("framesPass(3)")
    read = "all => all.map(inside => getComputedStyle(inside, '::after').content.slice(1, -1))"
    return playground.root.locator(".pg-inside").evaluate_all(read)


def test_each_agent_shows_what_it_has_and_what_it_needs(show):
    playground = show(explorers.playground(tam.Model(0, tam.PerAgent([np.inf, 0.5, 0.6, 1])), LINE))
    assert counts_shown(playground) == ["0/∞", "0/1", "0/2", "0/1"]
    playground.button("Ann").click()
    playground.steps(30)
    assert counts_shown(playground) == ["1/∞", "1/1", "1/2", "0/1"]
    expect(playground.button("Cy")).to_have_accessible_description("inactive, has 1 and needs 2")


def test_where_everybody_sees_everybody_agents_show_their_thresholds(show):
    playground = show(explorers.playground(tam.Model(0, tam.PerAgent([0.2, 0.4, 1])), nx.complete_graph(3)))
    assert counts_shown(playground) == ["0.2", "0.4", "1"]


def test_a_finger_can_inspect_an_agent_without_recruiting_it(show):
    playground = show(explorers.playground(tam.Model(0, 0.6), LINE, goal=1, max_recruits=1), **PHONE)
    expect(playground.root).to_contain_text("Tap an agent")
    playground.button("Bo").tap()
    playground.root.get_by_role("radio", name="inspects").tap()
    for name, words in [("Cy", "Cy (inactive) sees 1 of 2 active"), ("Bo", "Bo (active, a recruit)")]:
        playground.button(name).tap()
        expect(playground.root).to_contain_text(words)
        expect(playground.root.get_by_role("button", pressed=True)).to_have_text(["Bo"])
    playground.root.get_by_role("radio", name="recruits").tap()
    playground.button("Bo").tap()
    assert playground.active == 0


def test_on_a_phone_a_puzzle_is_mostly_its_drawing_and_the_agents_hold_still(show):
    playground = show(explorers.playground(tam.Model(0, 0.5), nx.petersen_graph(), goal=1), **PHONE)
    playground.page.evaluate("framesPass(3)")
    drawing = playground.root.locator(".pg-drawing")
    before = drawing.bounding_box()
    assert before["width"] > 360 and before["height"] > playground.root.bounding_box()["height"] / 2
    playground.button(0).tap()
    playground.steps(20)
    expect(playground.root).to_contain_text("The cascade has stopped")
    assert drawing.bounding_box() == before


@pytest.mark.parametrize("options", [{}, PHONE], ids=["desktop", "phone"])
def test_no_link_runs_under_an_agent_and_each_arrowhead_is_at_the_one_who_sees(show, options):
    graph = nx.gnm_random_graph(16, 36, seed=2, directed=True)
    playground = show(explorers.playground(tam.Model(0, 0.5), graph, goal=1), **options)
    playground.page.evaluate("framesPass(3)")
    curves, tips, agents = map(np.array, playground.root.evaluate(LINKS_IN_PIXELS))
    t = np.linspace(0, 1, 50)
    points = np.vstack(np.column_stack([(1 - t) ** 2, 2 * t * (1 - t), t**2]) @ curves)
    assert (cdist(points, agents[:, :2]) > agents[:, 2] - 1).all()
    assert cdist(tips, agents[:, :2]).min(axis=1) == pytest.approx(agents[0, 2], abs=1)
    seers = cdist(tips, agents[:, :2]).argmin(axis=1)
    assert np.bincount(seers, minlength=16).tolist() == [count for _, count in graph.in_degree]


@pytest.mark.parametrize(("most", "is_possible"), [(1, False), (2, True)])
def test_a_puzzle_says_when_those_who_see_nobody_make_it_impossible(show, most, is_possible):
    graph = nx.DiGraph([("<b>Ann", "Cy"), ("Bo", "Cy")])
    playground = show(explorers.playground(tam.Model(0, 0.5), graph, goal=1, max_recruits=most))
    status = playground.root.get_by_role("status").inner_text()
    assert ("cannot be reached" not in status) == is_possible == ("<b>Ann, Bo" not in status)


def test_a_recruit_never_anticonforms_and_follows_the_rule_again_when_let_go(show):
    playground = show(explorers.playground(tam.Model(1, 0), LINE))
    playground.button("Bo").click()
    assert set(playground.steps(30)) == {1}
    playground.button("Bo").click()
    assert playground.steps(30)[-1] == 0


def test_keys_reach_each_agent_of_a_large_network_without_trapping_tab(show):
    playground = show(explorers.playground(tam.Model(0, 0.5), nx.cycle_graph(60)))
    for key, focused in [("Tab", 0), ("ArrowLeft", 59), ("ArrowRight", 0), ("ArrowDown", 1)]:
        playground.page.keyboard.press(key)
        expect(playground.button(focused)).to_be_focused()
    playground.page.keyboard.press("Tab")
    expect(playground.p).to_be_focused()


def test_a_dense_network_shows_only_some_links_but_all_of_them_count(show):
    playground = show(explorers.playground(tam.Model(0, 0.5), nx.complete_graph(90)))
    expect(playground.root).to_contain_text("Only some links are drawn")
    playground.button(7).click()
    playground.button(8).hover()
    expect(playground.root).to_contain_text("sees 1 of 89 active")


def test_pointing_shows_the_threshold_and_what_is_seen(show, line, crowd):
    playground = show(line)
    playground.button("Bo").click()
    playground.button("Cy").hover()
    expect(playground.root).to_contain_text(
        "Cy (inactive) sees 1 of 2 active (0.5). Its threshold is 0.6 (it needs 2)"
    )

    playground = show(crowd)
    canvas, thresholds = playground.root.locator("canvas"), quantile_model(0, N).law.values
    canvas.hover(position={"x": canvas.bounding_box()["width"] - 3, "y": 3})
    expect(playground.root).to_contain_text(
        f"sees 0 of {N} active (0). Its threshold is {thresholds[-1]:.3g}"
    )
    canvas.press("ArrowUp")
    expect(playground.root).to_contain_text(f"Its threshold is {thresholds[0]:.3g}")


@pytest.mark.parametrize("society", [LINE, 100], ids=["drawn", "crowd"])
def test_anticonformity_looks_different_from_conformity(show, society):
    pictures = []
    for p, threshold in [(0, 0), (1, tam.PerAgent([np.inf] * (100 if society == 100 else 4)))]:
        playground = show(explorers.playground(tam.Model(p, threshold), society), reduced_motion="reduce")
        assert playground.steps(30)[-1] == int(playground.root.get_attribute("data-agents"))
        playground.page.evaluate("framesPass(3)")
        pictures.append(playground.root.locator(".pg-stage").screenshot())
    assert pictures[0] != pictures[1]


def test_the_story_of_an_update_is_true(show):
    thresholds = np.arange(12) / 12
    model = tam.Model(0.3, tam.PerAgent(thresholds))
    playground = show([explorers.playground(model, 12, active=range(5), seed=1, single_updates=True)])
    expect(playground.button("Play")).to_be_visible()
    stories = playground.button("One update").evaluate("""async button => {
        const root = button.closest("[data-playground]"), stories = [];
        while (stories.length < 60) {
            button.click();
            await framesPass(1);
            stories.push([root.querySelector(".pg-words").textContent, Number(root.dataset.active)]);
        }
        return stories;
    }""")
    active, told = set(range(5)), set()
    pattern = r"Agent (\d+) .* sees (\d+) of 12 .* it is (not )?convinced.* it (anti)?conforms, so it (.*)\."
    for story, count in stories:
        agent, seen, unconvinced, defies, result = re.match(pattern, story).groups()
        agent, was = int(agent), int(agent) in active
        assert int(seen) == len(active) and bool(unconvinced) == (len(active) < agent)
        assert ("exactly meets" in story) == (len(active) == agent)
        now = bool(unconvinced) == bool(defies)
        assert result == f"{'stays' if now == was else 'becomes'} {'active' if now else 'inactive'}"
        active = active | {agent} if now else active - {agent}
        assert count == len(active)
        told.add(result)
    assert len(told) == 4 and playground.mcs == 5


def test_a_puzzle_is_solved_by_just_the_sets_that_the_search_finds(show):
    model, graph = tam.Model(0, 0.6), nx.path_graph(5)
    solutions = set(map(frozenset, tam.tipping_sets(model, graph, 2)))
    assert 0 < len(solutions) < 10
    playground = show(explorers.playground(model, graph, goal=1, max_recruits=2, seed=1))
    expect(playground.p).to_be_disabled()
    for pair in itertools.combinations(graph, 2):
        playground.button("Reset").dispatch_event("click")
        for agent in pair:
            playground.button(agent).dispatch_event("click")
        playground.steps(30)
        verdict = "Solved!" if frozenset(pair) in solutions else "The cascade has stopped"
        expect(playground.root.get_by_role("status")).to_contain_text(verdict)


def test_a_puzzle_cannot_be_solved_with_more_recruits_or_with_one_after_another(show):
    playground = show(explorers.playground(tam.Model(0, 0.5), nx.Graph(["ab", "cd"]), goal=1, max_recruits=1))
    playground.button("a").click()
    assert playground.steps(30)[-1] == 2
    playground.button("c").click()
    expect(playground.button("c")).to_have_attribute("aria-pressed", "false")
    expect(playground.root).to_contain_text("You have only 1 recruit.")
    playground.button("a").click()
    playground.button("c").click()
    assert playground.steps(30)[-1] == 2


def test_a_button_changes_to_another_society(show, crowd, line):
    playground = show(explorers.playgrounds({"many": crowd, "few": line}))
    playground.steps(3)
    playground.button("few").click()
    expect(playground.root).to_have_attribute("data-agents", "4")
    expect(playground.p).to_have_value("0")
    assert (playground.active, playground.mcs) == (0, 0)


def test_a_change_of_society_keeps_the_speed_and_the_kind_of_tap_that_the_reader_chose(show, crowd, line):
    playground = show(explorers.playgrounds({"many": crowd, "few": line, "again": line}), **PHONE)
    speed = playground.root.get_by_role("combobox")
    playground.button("few").tap()
    expect(speed).to_have_value("2")
    speed.select_option("100")
    playground.root.get_by_role("radio", name="inspects").tap()
    playground.button("again").tap()
    expect(speed).to_have_value("100")
    expect(playground.root.get_by_role("radio", name="inspects")).to_be_checked()
    playground.button("Bo").tap()
    expect(playground.root).to_contain_text("Bo (inactive) sees")


@pytest.mark.parametrize("goal", [None, 1])
def test_a_saved_plan_opens_with_its_recruits_and_reset_returns_to_them(show, goal):
    model, club = tam.Model(0, 0.5), nx.karate_club_graph()
    plan = tam.find_recruits(model, club)
    playground = show(explorers.playground(model, club, recruits=plan, goal=goal, seed=1))
    starred = playground.root.get_by_role("button", pressed=True)
    for _ in range(2):
        expect(starred).to_have_text(list(map(str, plan)))
        assert (playground.active, playground.mcs) == (len(plan), 0)
        assert playground.steps(60)[-1] == 34
        playground.button(plan[0]).click()
        expect(starred).to_have_count(len(plan) - 1)
        playground.button("Reset").click()


def test_two_on_a_page_share_nothing(show, crowd):
    first = show([crowd, crowd], reduced_motion="reduce")
    second = Driver(first.page, 1)
    first.p.fill("0.3")
    assert first.steps(30)[-1] > N / 2
    assert (second.active, second.mcs, second.p.input_value()) == (0, 0, "0.05")
    assert second.steps(30)[-1] < N / 10
    first.button("Play").click()
    expect(second.button("Play")).to_be_visible()


def test_it_runs_only_while_it_is_in_view_and_in_the_page(show, crowd):
    playground = show([crowd])
    page = playground.page
    assert frames_asked(page) > 0
    page.evaluate("document.body.style.paddingTop = '3000px'; scrollTo(0, 0)")
    assert frames_asked(page) == 0
    playground.root.scroll_into_view_if_needed()
    assert frames_asked(page) > 0
    playground.root.evaluate("root => root.remove()")
    assert frames_asked(page) == 0


def test_it_starts_paused_for_a_reader_who_wants_less_motion(show, crowd):
    playground = show([crowd], reduced_motion="reduce")
    assert (frames_asked(playground.page), playground.mcs) == (0, 0)
    expect(playground.root).to_contain_text("press Play")
    playground.button("Step").click()
    expect(playground.root).not_to_contain_text("press Play")
    playground.p.fill("0.3")
    expect(playground.root).to_contain_text("press Play")
    playground.button("Play").click()
    expect(playground.root).not_to_contain_text("press Play")


def test_the_dots_follow_the_theme(show, crowd):
    playground = show(crowd)
    brightness = (
        "canvas => canvas.getContext('2d').getImageData(canvas.width / 100, canvas.height / 80, 1, 1).data[0]"
    )
    playground.page.evaluate("framesPass(3)")
    assert playground.root.locator("canvas").evaluate(brightness) > 200
    playground.page.evaluate("document.body.dataset.jpThemeLight = 'false'; framesPass(3)")
    assert 0 < playground.root.locator("canvas").evaluate(brightness) < 100


def test_labels_stay_text(show):
    names = [
        "</script><script>window.ran = 1</script>",
        "<img src=x onerror='window.ran = 1'>",
        "<!--<script>",
    ]
    names += ["\"&amp;' ${1} {0}", r"$\frac{$", "__proto__", "李\u2028雷"]
    one = explorers.playground(tam.Model(0, 0.5), nx.path_graph(names), title=f"</title>{names[0]}")
    playground = show(explorers.playgrounds({f"Choose {names[1]}": one}))
    for name in names:
        playground.button(name).click()
        expect(playground.root.locator(".pg-words")).to_contain_text(name)
    assert playground.active == len(names)
    assert playground.page.title() == f"</title>{names[0]}"
    assert playground.page.evaluate("[window.ran, document.images.length]") == [None, 1]


@pytest.mark.parametrize("medium", ["print", "no script"])
def test_there_is_a_still_picture(show, crowd, medium):
    playground = show(crowd, java_script_enabled=medium == "print")
    picture = playground.root.get_by_role("img", name="A still picture")
    if medium == "print":
        expect(picture).to_be_hidden()
        playground.page.emulate_media(media="print")
    expect(picture).to_be_visible()
    expect(playground.root).to_contain_text("0 of 2,000 agents start active", use_inner_text=True)
    expect(playground.root.get_by_role("button")).to_have_count(0)
