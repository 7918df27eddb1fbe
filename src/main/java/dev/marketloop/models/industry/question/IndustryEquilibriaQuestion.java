package dev.marketloop.models.industry.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.industry.data.IndustrySpec;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.models.industry.estimate.FittedGame;
import dev.marketloop.models.industry.estimate.IndustryEstimator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Every equilibrium that a search finds, unstable ones included. */
public final class IndustryEquilibriaQuestion implements Question, Question.TakesCondensedRows {
    static final String LIST = "equilibria";
    private static final String EACH = LIST + ".*.";

    private final IndustrySpec spec;
    private final int starts;

    public IndustryEquilibriaQuestion(IndustrySpec spec, Setting keys) {
        this.spec = spec;
        starts = keys.get("starts").integer(1, 100_000, 0);
    }

    @Override
    public boolean needsData() {
        return !spec.complete();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        FittedGame fitted = IndustryEstimator.fitted(inquiry);
        DynamicGame game = fitted.game();
        int tried = starts > 0 ? starts : Equilibria.usualStarts(game);
        List<LongRun> found = fitted.search(inquiry, tried);
        if (found.isEmpty()) {
            throw new Failure("no equilibrium was found from " + tried + " starts. Give more 'starts'.");
        }
        List<String> notes = new ArrayList<>(List.of("These come from a search with " + tried
                + " starts, which proves nothing about equilibria that it missed."));
        Strategies played = fitted.equilibrium();
        IntStream.range(0, found.size())
                .filter(k -> played != null && found.get(k).equilibrium().distance(played) == 0)
                .forEach(k -> notes.add("The data play equilibrium " + (k + 1) + "."));
        Answer measured = LongRunAnswers.withIntervals(
                inquiry,
                fitted,
                Value.fields().with(LIST, Value.items(found, rest -> LongRunAnswers.fields(rest))),
                (near, at) -> Value.fields()
                        .with(
                                LIST,
                                Value.items(
                                        found,
                                        rest -> LongRunAnswers.fields(
                                                LongRunAnswers.beside(rest.equilibrium(), near, at)))));
        Value whole = Value.fields()
                .withCount("count", found.size())
                .with(LIST, Value.items(found, IndustryEquilibriaQuestion::described))
                .with(
                        "states",
                        Value.texts(IntStream.range(0, game.states)
                                .mapToObj(game::label)
                                .toList()));
        return new Answer(whole, measured.intervals(), notes, measured.warnings())
                .withWarnings(fitted.others().isEmpty() ? List.of() : List.of(LongRunAnswers.ONE_MAXIMUM))
                .withPlots(List.of(new Exhibit.Compared(
                        "Share of markets in which each firm operates",
                        IntStream.rangeClosed(1, found.size())
                                .mapToObj(k -> "equilibrium " + k)
                                .toList(),
                        game.names,
                        IntStream.range(0, game.firms)
                                .mapToObj(j -> found.stream()
                                        .mapToDouble(rest -> rest.active()[j])
                                        .toArray())
                                .toArray(double[][]::new))));
    }

    private static Value described(LongRun rest) {
        Strategies equilibrium = rest.equilibrium();
        double radius = Equilibria.spectralRadius(equilibrium);
        return LongRunAnswers.fields(rest)
                .with("stable", new Value.Flag(radius < 1))
                .with("spectral_radius", radius)
                .with("chances", byFirm(equilibrium.game, equilibrium.chances))
                .with("values", byFirm(equilibrium.game, equilibrium.presentValues()));
    }

    private static Value byFirm(DynamicGame game, double[] byCell) {
        return Value.named(
                game.names, j -> Value.list(Arrays.copyOfRange(byCell, j * game.states, (j + 1) * game.states)));
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> states = Stream.of(answer.value().at("states"))
                .flatMap(list -> ((Value.Items) list).items().stream())
                .map(label -> ((Value.Text) label).value())
                .toList();
        return Presentation.of(
                "Which Markov-perfect equilibria does the game have?",
                TableSpec.of("count", "").column("count", "equilibria found", Unit.NONE),
                LongRunAnswers.totals(
                                TableSpec.of(LIST, "One market in the long run").by("equilibrium"), EACH)
                        .column(EACH + "stable", "stable", Unit.NONE)
                        .column(EACH + "spectral_radius", "spectral radius", Unit.NONE),
                TableSpec.of("firms", "How often each firm operates")
                        .by("equilibrium")
                        .by("firm")
                        .column(EACH + LongRunAnswers.ACTIVE + ".*", "active", Unit.SHARE)
                        .matrix(),
                TableSpec.of("strategies", "In each state, whose digits say who operated last tick")
                        .by("equilibrium")
                        .by("firm")
                        .by("state", states)
                        .column(EACH + "chances.*.*", "chance of operating", Unit.PROBABILITY)
                        .column(EACH + "values.*.*", "discounted profit", new Unit("shock scales"))
                        .detail(),
                TableSpec.of("states", "The order of the states")
                        .by("position")
                        .column("states.*", "state", Unit.NONE)
                        .detail());
    }
}
