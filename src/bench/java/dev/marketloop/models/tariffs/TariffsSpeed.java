package dev.marketloop.models.tariffs;

import dev.marketloop.bench.Bench;
import dev.marketloop.bench.WholeFit;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.BillLikelihood;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.models.tariffs.economics.UsageTastes;
import dev.marketloop.models.tariffs.estimate.TariffsLikelihood;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.commons.numbers.gamma.InverseErfc;

/** Quadrature against simulation, and whole fits at the paper's size. Incomes are continuous, so no two households share an integral. */
public final class TariffsSpeed {
    private static final int PAPER = 5524;
    /** The error per household that the model promises. */
    private static final double ACCURACY = 1e-6;

    private static final String SPEC = """
            model: tariffs
            spec: {services: [local, regional], taste: [const, income], firm: [const, income], base: incumbent}
            """;
    private static final String WORLD = """
            parameters: {local.const: 5.1, local.income: -0.03, regional.const: 1.3, regional.income: 0.04, slope.local: 500,
              slope.regional: 10, sigma.local: 0.47, sigma.regional: 1.2, rho.services: -0.22, att.const: -1, att.income: -0.2,
              mci.const: -1.5, mci.income: -0.1}
            simulation:
              markets: 12
              ticks: 1
              covariates: {income: {uniform: [1.5, 8]}}
              plans:
                - {plan: a, firm: incumbent, fee: 6.6, local_price: 0.1, regional_price: 0.45}
                - {plan: b, firm: incumbent, fee: 14.5, local_price: 0.09, local_allowance: 100, regional_price: 0.45}
                - {plan: c, firm: incumbent, fee: 21, local_price: 0, regional_price: 0.45}
                - {plan: d, firm: incumbent, fee: 9, local_price: 0.1, regional_price: 0.3, regional_allowance: 4}
                - {plan: e, firm: att, fee: 7, local_price: 0.09, regional_price: 0.35}
                - {plan: f, firm: att, fee: 12.5, local_price: 0.08, local_allowance: 75, regional_price: 0.35, regional_allowance: 5}
                - {plan: g, firm: att, fee: 24, local_price: 0, regional_price: 0}
                - {plan: h, firm: att, fee: 20, local_price: 0, regional_price: 0.35}
                - {plan: i, firm: mci, fee: 6, local_price: 0.1, regional_price: 0.55}
                - {plan: j, firm: mci, fee: 19, local_price: 0, regional_price: 0.55}
                - {plan: k, firm: mci, fee: 11, local_price: 0.09, local_allowance: 60, regional_price: 0.55}
                - {plan: l, firm: mci, fee: 12, local_price: 0.1, regional_price: 0}
            """;

    private TariffsSpeed() {}

    private static Study study(int households, String sample) {
        return Study.parse(
                SPEC + WORLD,
                "benchmark",
                Path.of(""),
                List.of("simulation.consumers=" + Math.max(1, 3 * households / 12), "simulation.sample=" + sample));
    }

    /** Just this many households, evenly from all markets. */
    private static Data rows(int households, String sample) {
        Data played = Bench.rows(study(households, sample));
        Table all = played.table(TariffsSample.TABLE);
        return Data.of(
                played.table(Menus.TABLE),
                all.select(IntStream.range(0, households)
                        .map(i -> (int) ((long) i * all.rows() / households))
                        .toArray()));
    }

    public static void full() {
        Bench.atMost("seconds for the paper's size", WholeFit.seconds(SPEC, rows(PAPER, "full"), "1g", 0, 1), 30);
        Bench.atMost(
                "seconds for the paper's size, sample: charged",
                WholeFit.seconds(SPEC + "estimators: [{mle: {sample: charged}}]\n", rows(PAPER, "charged"), "1g", 0, 1),
                26.0 / 3);
    }

    public static void large() {
        double small = WholeFit.seconds(SPEC, rows(PAPER, "full"), "1g", 0, 1);
        double large = WholeFit.seconds(SPEC, rows(10 * PAPER, "full"), "1g", 0, 1);
        Bench.note(String.format(Locale.ROOT, "%.1f s and %.1f s", small, large));
        Bench.atMost("time for ten times the households, in a 1 GB heap", large / small, 12);
    }

    /** Simulation cannot reach the accuracy in a day, so it is timed at draws that fall far short, which flatters it. */
    public static void againstSimulation() {
        Study study = study(300, "full");
        UtilitySpec spec = ((TariffsSpec) study.specification()).spec();
        TariffsSample sample = new TariffsSample(spec, rows(300, "full"));
        PlanDemand demand = new PlanDemand(spec, study.parameters());
        double[] exact = IntStream.range(0, sample.rows())
                .mapToDouble(row -> quadrature(
                        sample,
                        demand,
                        row,
                        QuadratureAccuracy.LIKELIHOOD.deeper(6).doubled()))
                .toArray();
        double[] own = IntStream.range(0, sample.rows())
                .mapToDouble(row -> quadrature(sample, demand, row, QuadratureAccuracy.LIKELIHOOD))
                .toArray();
        Bench.note(String.format(
                Locale.ROOT, "quadrature: error per household %.1e (promised: %.0e)", error(own, exact), ACCURACY));
        try (Workers workers = new Workers(Runtime.getRuntime().availableProcessors())) {
            TariffsLikelihood likelihood =
                    new TariffsLikelihood(sample, sample.spec.unrestricted(sample.names()), false, workers);
            double[] point = likelihood.layout.point(study.parameters().get(sample.names()));
            double fast = Bench.sideBySide(
                    20, 9, () -> seconds(() -> likelihood.at(point, QuadratureAccuracy.LIKELIHOOD)))[0];
            Bench.note(String.format(Locale.ROOT, "quadrature, with its gradient: %.1f ms", 1000 * fast));
            double slow = 0;
            for (int draws : new int[] {1024, 8192, 65_536}) {
                double[] values = new double[sample.rows()];
                slow = seconds(
                        () -> workers.map(values.length, row -> values[row] = simulated(sample, demand, row, draws)));
                Bench.note(String.format(
                        Locale.ROOT,
                        "%,d quasi-random draws, no gradient: %.0f ms, error per household %.1e",
                        draws,
                        1000 * slow,
                        error(values, exact)));
            }
            Bench.atLeast("speed against the largest of these, on the same cores", slow / fast, 10);
        }
    }

    private static double seconds(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return Bench.secondsSince(start);
    }

    private static double error(double[] values, double[] exact) {
        return IntStream.range(0, exact.length)
                .mapToDouble(row -> Math.abs(values[row] - exact[row]))
                .average()
                .orElseThrow();
    }

    private static double quadrature(TariffsSample sample, PlanDemand demand, int row, QuadratureAccuracy accuracy) {
        PlanChoice choice = demand.choice(sample.segments.get(sample.segment[row]));
        return new BillLikelihood(choice, choice, accuracy)
                .of(sample.evidence(row), true)
                .value();
    }

    /** The GHK simulator, on Hammersley's points. */
    private static double simulated(TariffsSample sample, PlanDemand demand, int row, int draws) {
        PlanChoice choice = demand.choice(sample.segments.get(sample.segment[row]));
        UsageTastes tastes = choice.tastes();
        BillEvidence evidence = sample.evidence(row);
        int first = evidence.spans().get(1).point() ? 1 : 0;
        int count = evidence.spans().stream().allMatch(SatiationRange::point) ? 1 : draws;
        double[] a = new double[2];
        double[] utilities = new double[choice.size()];
        double sum = 0;
        for (int draw = 0; draw < count; draw++) {
            double weight = 1;
            double centre = 0;
            double spread = 1;
            for (int k = 0; k < 2; k++) {
                int s = (first + k) % 2;
                SatiationRange span = evidence.spans().get(s);
                double z = (tastes.standardised(s, span.level(tastes.slope()[s])) - centre) / spread;
                if (span.point()) {
                    weight *= Normal.density(z) / (spread * tastes.sigma()[s] * span.level(tastes.slope()[s]));
                } else {
                    double below = Double.isInfinite(z) ? 1 : Normal.cdf(z);
                    double place =
                            ((k == 1 ? draw : Integer.reverse(draw) >>> (Integer.numberOfLeadingZeros(count) + 1))
                                            + 0.5)
                                    / count;
                    z = -Math.sqrt(2) * InverseErfc.value(2 * place * below);
                    weight *= below;
                }
                a[s] = Portable.exp(tastes.mean()[s] + tastes.sigma()[s] * (centre + spread * z));
                centre = tastes.rho() * z;
                spread = tastes.residual();
            }
            for (int j = 0; j < utilities.length; j++) {
                utilities[j] = choice.fixed(j)
                        + choice.tariff(j, 0).surplus(a[0], tastes.slope()[0])
                        + choice.tariff(j, 1).surplus(a[1], tastes.slope()[1]);
            }
            double odds = 0;
            for (double utility : utilities) {
                odds += Portable.exp(utility - utilities[evidence.plan()]);
            }
            sum += weight / odds;
        }
        return Portable.log(sum / count);
    }
}
