package dev.marketloop.models.industry.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.industry.data.IndustrySpec;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.models.industry.estimate.FittedGame;
import dev.marketloop.models.industry.estimate.IndustryEstimator;
import dev.marketloop.models.industry.estimate.OtherMaximum;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Where markets settle, as they are or after some parameters are {@code set}. */
public final class LongRunQuestion implements Question, Question.TakesCondensedRows {
    private final IndustrySpec spec;
    private final Setting keys;
    private final Parameters set;

    public LongRunQuestion(IndustrySpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        set = Parameters.parse(keys.get("set"));
        spec.allow(set);
        keys.get("equilibrium").integer(1, Integer.MAX_VALUE, 1);
    }

    @Override
    public boolean needsData() {
        return !spec.complete();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        FittedGame fitted = IndustryEstimator.fitted(inquiry);
        set.allow(fitted.game().terms.accepted(fitted.game().names));
        Setting key = keys.get("equilibrium");
        Strategies before = fitted.chosen(inquiry, key);
        Answer answer = from(before, inquiry, fitted).withNotes(List.of("It starts from " + fitted.origin(key) + "."));
        if (answer.intervals() == null || fitted.others().isEmpty()) {
            return answer;
        }
        if (fitted.playing(before).others().isEmpty()) {
            return answer.withWarnings(List.of(LongRunAnswers.ONE_MAXIMUM));
        }
        try {
            for (OtherMaximum other : fitted.others()) {
                answer = Intervals.widened(
                        answer, from(other.equilibrium(), inquiry.at(other.estimate()), other.fitted()), other.share());
            }
            return answer.withNotes(List.of("Its intervals take in the likelihood's maxima that are nearly as high."));
        } catch (Failure e) {
            return answer.withWarnings(List.of(LongRunAnswers.ONE_MAXIMUM));
        }
    }

    private Answer from(Strategies before, Inquiry inquiry, FittedGame fitted) {
        List<String> names = before.game.parameters();
        LongRun old = LongRun.of(before);
        if (set.values().isEmpty()) {
            return LongRunAnswers.withIntervals(
                            inquiry,
                            fitted,
                            LongRunAnswers.fields(old),
                            (near, at) -> LongRunAnswers.fields(LongRunAnswers.beside(before, near, at)))
                    .withPlots(plots(List.of("long run"), old));
        }
        Equilibria.Followed after =
                Equilibria.follow(before, inquiry.parameters().with(set).get(names), before.allowed);
        LongRun changed = LongRun.of(after.equilibrium());
        return LongRunAnswers.withIntervals(
                        inquiry,
                        fitted,
                        compared(old, changed),
                        (near, at) -> compared(
                                LongRunAnswers.beside(before, near, at),
                                LongRunAnswers.beside(
                                        after.equilibrium(),
                                        near,
                                        inquiry.parameters()
                                                .at(names, at)
                                                .with(set)
                                                .get(names))))
                .withWarnings(after.jumped() ? List.of(Equilibria.VANISHED) : List.of())
                .withPlots(plots(List.of("baseline", "changed"), old, changed));
    }

    private static Value compared(LongRun old, LongRun changed) {
        return LongRunAnswers.fields(changed).with("difference", LongRunAnswers.fields(changed, old));
    }

    private static List<Exhibit> plots(List<String> series, LongRun... rests) {
        DynamicGame game = rests[0].equilibrium().game;
        return List.of(
                new Exhibit.Compared(
                        "Share of markets in which each firm operates",
                        game.names,
                        series,
                        Stream.of(rests).map(LongRun::active).toArray(double[][]::new)),
                new Exhibit.Compared(
                        "Share of markets by their number of firms",
                        IntStream.rangeClosed(0, game.firms)
                                .mapToObj(String::valueOf)
                                .toList(),
                        series,
                        Stream.of(rests).map(LongRun::sizes).toArray(double[][]::new)));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                set.values().isEmpty()
                        ? "Where do markets settle?"
                        : "Where do markets settle after " + Presentation.keys(keys, "set")
                                + "? \"Difference\" is that less where they settle without it.",
                LongRunAnswers.totals(TableSpec.of("market", "One market in the long run"), ""),
                LongRunAnswers.totals(TableSpec.of("difference", "Difference"), "difference."),
                TableSpec.of("firms", "How often each firm operates")
                        .by("firm")
                        .column(LongRunAnswers.ACTIVE + ".*", "active", Unit.SHARE)
                        .column("difference." + LongRunAnswers.ACTIVE + ".*", "difference", Unit.SHARE));
    }
}
