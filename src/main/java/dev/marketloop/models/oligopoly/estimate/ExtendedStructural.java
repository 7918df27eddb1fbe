package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.dense.row.CommonOps_DDRM;

/** {@code structural} with {@code spec.instruments}, a {@code discount}, or both. */
public final class ExtendedStructural extends WholeSampleEstimator
        implements Estimator.MayNeverConverge, Estimator.ChecksSimulation {
    private static final Range SPREAD = Range.closed(0, Double.POSITIVE_INFINITY);

    private final int steps;
    private final double discount;
    private final int[] ends;

    public ExtendedStructural(Equations equations, Setting options) {
        this(equations, options, steps(options));
    }

    private ExtendedStructural(Equations equations, Setting options, int steps) {
        super(equations, options, slots(equations, steps), steps, List.of());
        this.steps = steps;
        discount = discount(options);
        ends = equations.ends();
    }

    public double discount() {
        return discount;
    }

    private static double discount(Setting options) {
        return options.get("discount").given() ? PricingRules.discount(options.get("discount")) : 0;
    }

    private static int steps(Setting options) {
        boolean ahead = discount(options) > 0;
        int steps = options.get("steps").integer(1, 3, ahead ? 2 : 3);
        if (ahead && steps == 3) {
            throw options.get("steps")
                    .refuse(
                            "step 3 takes firms to weigh one tick's profit against their fixed cost, so it does not combine with 'discount'",
                            "Give steps: 2, or remove 'discount'");
        }
        return steps;
    }

    private static List<Slot> slots(Equations equations, int steps) {
        return equations.names().stream()
                .limit(equations.ends()[steps - 1])
                .map(name -> name.equals(Equations.SIGMA_COST)
                        ? Slot.within(name, SPREAD)
                        : Slot.of(name, name.equals(Equations.SIGMA_FIXED) ? Transform.LOG : Transform.IDENTITY))
                .toList();
    }

    @Override
    OligopolySample sample(Data data) {
        OligopolySample sample = super.sample(data);
        if (discount > 0 && steps > 1) {
            ExpectedLineUps.check(sample);
        }
        return sample;
    }

    @Override
    Later later(OligopolySample sample, FirstStep demand, double[] point, CellScores scores, Fitting fitting) {
        List<String> warnings = new ArrayList<>();
        StepResult outcome = StepResult.at(point, 0);
        int finished = 1;
        while (finished < steps && outcome.status() == Status.CONVERGED) {
            String obstacle = ThreeStepEstimator.unpriced(point, demandEnd - 2);
            ParameterLayout own = layout.part(ends[finished - 1], ends[finished]);
            outcome = titled(
                    ThreeStepEstimator.TITLES.get(finished),
                    obstacle != null
                            ? StepResult.stopped(Status.WAITING, obstacle)
                            : finished == 1
                                    ? costs(sample, demand, own, point, scores, fitting)
                                    : entry(sample, own, point, scores, fitting.workers(), warnings));
            finished += outcome.status() == Status.CONVERGED ? 1 : 0;
        }
        ParameterLayout listed = layout.part(0, ends[finished - 1]);
        IntStream parameters = IntStream.range(0, ends[finished - 1]);
        if (demand instanceof InstrumentedDemand instrumented) {
            int spare = point.length - 1;
            point[spare] = instrumented.addSpread(point, scores, spare);
            listed = listed.plus(Slot.within(Equations.SIGMA_XI, SPREAD));
            parameters = IntStream.concat(parameters, IntStream.of(spare));
        }
        return new Later(
                parameters.toArray(), listed, outcome, (estimate, clusters) -> estimate.withWarnings(warnings));
    }

    private StepResult costs(
            OligopolySample sample,
            FirstStep demand,
            ParameterLayout own,
            double[] point,
            CellScores scores,
            Fitting fitting) {
        ExtendedCostStep step = new ExtendedCostStep(sample, equations, demand, discount, fitting.workers());
        StepResult found = step.fit(own, point, fitting);
        if (found.status() == Status.CONVERGED) {
            System.arraycopy(found.point(), 0, point, ends[0], found.point().length);
            try {
                step.addScores(point, scores);
            } catch (Failure unsolved) {
                return StepResult.stopped(Status.NOT_CONVERGED, "next to the estimates, " + unsolved.getMessage());
            }
        }
        return found;
    }

    /** Firms enter before they see the unobserved quality, so this step is the default one. */
    private StepResult entry(
            OligopolySample sample,
            ParameterLayout own,
            double[] point,
            CellScores scores,
            Workers workers,
            List<String> warnings) {
        EntryStep step = new EntryStep(sample, equations, Arrays.copyOf(point, ends[1]), workers);
        EntryStep.Decisions decisions = step.summary();
        String obstacle = decisions.obstacle();
        StepResult found = obstacle == null
                ? decisions.fit(at -> step.at(at, workers), own, null)
                : StepResult.stopped(Status.WAITING, obstacle);
        if (found.status() == Status.CONVERGED) {
            System.arraycopy(found.point(), 0, point, ends[1], found.point().length);
            Curvature sum = new Curvature(point.length);
            StackedScores.addOffers(
                    List.of(step), point, new int[] {ends[1], ends[2]}, 0, sample.offers.rows(), sum, (score, row) -> {
                        for (int k = ends[1]; k < ends[2]; k++) {
                            scores.addToOffer(row, k, score[k]);
                        }
                    });
            CommonOps_DDRM.addEquals(scores.information, sum.information());
            warnings.addAll(decisions.warnings());
        }
        return found;
    }

    @Override
    boolean clustersByMarket() {
        return !equations.instruments().isEmpty();
    }

    @Override
    public boolean estimates(String parameter) {
        return parameter.equals(Equations.SIGMA_XI) ? !equations.instruments().isEmpty() : super.estimates(parameter);
    }

    @Override
    public List<String> cautions(Plan plan) {
        return ThreeStepEstimator.cautions(plan, steps, discount);
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        return ThreeStepEstimator.neverConverges(plan, steps);
    }
}
