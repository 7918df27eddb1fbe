package dev.marketloop.models.spatial;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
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
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class SpatialCoverageTest {
    @Test
    void intervalsCoverTheParametersAndTheAnswers() {
        Coverage plain = new Coverage();
        Coverage robust = new Coverage();
        Coverage answers = new Coverage();
        for (int seed = 1; seed <= 300; seed++) {
            Study study = SpatialSamples.study(
                    "simulation.seed=" + seed,
                    "estimators=[profile, {robust: {use: profile, se: robust}}]",
                    "questions=[{ask: customers}, {ask: best-site, site: {age: 0, price: 1}}]");
            Data rows = Fixtures.rows(study);
            Result result = Batch.fit(study, rows, 1);
            plain.add(result.estimates().get("profile").estimate(), study.parameters());
            robust.add(result.estimates().get("robust").estimate(), study.parameters());

            List<ObservedTick> periods =
                    SalesReader.read(rows, SpatialSamples.AGE).periods();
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
        plain.assertNominal("spatial's profile", 0.92, 0.98);
        robust.assertNominal("spatial's profile, robust", 0.92, 0.98);
        answers.assertNominal("spatial's answers", 0.92, 0.98);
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
