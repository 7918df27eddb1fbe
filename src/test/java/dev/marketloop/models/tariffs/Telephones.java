package dev.marketloop.models.tariffs;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Question;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.UsageTastes;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Studies and households that the tests share. */
public final class Telephones {
    private Telephones() {}

    /** The bundled scenario, with every firm there from the start at its listed prices. */
    public static Study study(String... overrides) {
        return Study.load(
                "tariffs-entry",
                Stream.concat(
                                Stream.of(
                                        "questions=[]",
                                        "simulation.pricing=posted",
                                        "simulation.entrants=[]",
                                        "simulation.interventions=[]",
                                        "simulation.ticks=1",
                                        "simulation.markets=4"),
                                Stream.of(overrides))
                        .toList());
    }

    public static Study starter(String... overrides) {
        return Fixtures.starter(new Tariffs(), overrides);
    }

    /** The answer to one question at the study's parameters. */
    public static Question.Answer solve(Study study, Data data, String question) {
        Study asking = study.with(List.of("questions=[" + question + "]"));
        return asking.questions().get(0).answer(Fixtures.inquiry(study, data));
    }

    /** A household with random tastes, before two to five random plans of two firms. */
    public static PlanChoice random(long seed, int services) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Offer> offers = IntStream.range(0, random.nextInt(2, 6))
                .mapToObj(j -> new Offer(
                        "p" + j,
                        "f" + j % 2,
                        random.nextDouble(5, 20),
                        IntStream.range(0, services)
                                .mapToObj(s -> new Tariff(
                                        j > 0 && random.nextInt(4) == 0
                                                ? 0
                                                : random.nextDouble(0.05, 0.15) * (1 + 4 * s),
                                        random.nextBoolean() ? 0 : random.nextDouble(20, 150) / (1 + 19 * s)))
                                .toList(),
                        ""))
                .toList();
        boolean two = services == 2;
        return new PlanChoice(
                new UsageTastes(
                        services,
                        new double[] {random.nextDouble(4.5, 5.3), two ? random.nextDouble(1, 2) : 0},
                        new double[] {random.nextDouble(200, 700), two ? random.nextDouble(5, 15) : 1},
                        new double[] {random.nextDouble(0.3, 0.8), two ? random.nextDouble(0.5, 1.3) : 1},
                        two ? random.nextDouble(-0.8, 0.8) : 0,
                        random.nextDouble(0.5, 3)),
                offers,
                random.doubles(offers.size(), -2, 0).toArray());
    }
}
