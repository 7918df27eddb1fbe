package dev.marketloop.models.spatial;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.game.SpatialSetup;
import dev.marketloop.models.spatial.game.Territory;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class SpatialCoverageTest {
    private static final String QUESTIONS = "questions=[{ask: customers}, {ask: best-site, site: {age: 0, price: 1}}]";

    @Test
    void intervalsCoverTheParametersAndTheAnswers() {
        Coverage moments = new Coverage();
        Coverage plain = new Coverage();
        Coverage robust = new Coverage();
        Coverage answers = new Coverage();
        for (int seed = 1; seed <= 300; seed++) {
            Study study = SpatialSamples.study(
                    "simulation.seed=" + seed,
                    "estimators=[moments, profile, {robust: {use: profile, se: robust}}]",
                    QUESTIONS);
            Data rows = Fixtures.rows(study);
            Result result = Batch.fit(study, rows, 1);
            moments.add(result.estimates().get("moments").estimate(), study.parameters());
            plain.add(result.estimates().get("profile").estimate(), study.parameters());
            robust.add(result.estimates().get("robust").estimate(), study.parameters());

            addAnswers(answers, study, rows, result);
        }
        moments.assertNominal("spatial's moments", 0.92, 0.98);
        plain.assertNominal("spatial's profile", 0.92, 0.98);
        robust.assertNominal("spatial's profile, robust", 0.92, 0.98);
        answers.assertNominal("spatial's answers", 0.92, 0.98);
    }

    @Test
    void theDefaultCoversWhereThinSegmentsBiasTheLikelihood() {
        Coverage moments = new Coverage();
        Coverage robust = new Coverage();
        Coverage profile = new Coverage();
        Coverage answers = new Coverage();
        for (int seed = 1; seed <= 200; seed++) {
            Study study = SpatialSamples.thin(
                    "simulation.seed=" + seed,
                    "estimators=[moments, {robust: {use: moments, se: robust}}, profile]",
                    QUESTIONS);
            Data rows = Fixtures.rows(study);
            Result result = Batch.fit(study, rows, 1);
            moments.add(result.estimates().get("moments").estimate(), study.parameters());
            robust.add(result.estimates().get("robust").estimate(), study.parameters());
            profile.add(result.estimates().get("profile").estimate(), study.parameters());
            addAnswers(answers, study, rows, result);
        }
        moments.assertNominal("spatial's moments, thin", 0.92, 0.98);
        robust.assertNominal("spatial's moments, thin and robust", 0.92, 0.98);
        answers.assertNominal("spatial's answers, thin", 0.90, 0.99);
        assertThat(profile.rate("distance.finance")).isLessThan(0.88);
    }

    /** The weights take one map for all ticks, and the estimates must not. */
    @Test
    void theDefaultCoversWhenTheMapChanges() {
        Coverage moments = new Coverage();
        for (int seed = 1; seed <= 150; seed++) {
            Study study = SpatialSamples.thin("simulation.seed=" + seed, "simulation.ticks=16");
            Function<String, List<Tick>> played =
                    groups -> Fixtures.play(study.with(List.of("simulation.groups=" + groups)));
            List<Tick> ticks =
                    new ArrayList<>(played.apply("{retail: 3, finance: 1}").subList(0, 8));
            ticks.addAll(played.apply("{retail: 1, finance: 3}").subList(8, 16));
            moments.add(Fixtures.fit(study, Fixtures.rows(ticks)), study.parameters());
        }
        moments.assertNominal("spatial's moments, with a map that changes", 0.92, 0.98);
    }

    private static void addAnswers(Coverage answers, Study study, Data rows, Result result) {
        List<ObservedTick> periods = SalesReader.read(rows, SpatialSamples.AGE).periods();
        SpatialSetup setup = new SpatialSetup(study.plan(), SpatialSamples.AGE, study.parameters());
        Territory market = new Territory(setup, setup.tastes(study.parameters()));
        market.begin(periods.size());
        SiteProbabilities truth = SiteProbabilities.of(
                market.scene(periods.get(periods.size() - 1).scene().sites()), market.tastes);
        double[] shares = setup.population.shares();
        for (String name : List.of("london", "paris", "rome", "stockholm")) {
            int origin = market.origins().find(name);
            Site site = new Site(name, true, market.origins().place(origin), 1, new double[1]);
            add(
                    answers,
                    result,
                    "customers",
                    "origins",
                    name,
                    setup.consumers * (shares[2 * origin] + shares[2 * origin + 1]));
            add(
                    answers,
                    result,
                    "best-site",
                    "revenue",
                    name,
                    setup.consumers * Matrices.dot(shares, truth.gain(site, truth.revenue(true))));
        }
    }

    private static void add(
            Coverage coverage, Result result, String question, String field, String origin, double truth) {
        double[] ends = result.answers()
                .get(question)
                .intervals()
                .at(field, origin)
                .reals()
                .toArray();
        coverage.add(question + " " + origin, ends[0], ends[1], truth);
    }
}
