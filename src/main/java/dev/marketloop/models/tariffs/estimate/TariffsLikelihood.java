package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.BillLikelihood;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.models.tariffs.economics.QuadraturePanels;
import dev.marketloop.models.tariffs.economics.UsageTastes;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The sample's log likelihood, with derivatives in the layout's coordinates. A household's depends on the parameters only through
 * a few local ones, its {@link UsageTastes} and its firms' appeals, so the work does not grow with the number of covariates.
 */
public final class TariffsLikelihood {
    private static final int BLOCK = 128;
    private static final double STEP = 1e-6;

    /** The households whose panels are kept at once, at about 5 kB each. */
    private static final int KEPT = 32 * BLOCK;

    public final TariffsSample sample;
    public final ParameterLayout layout;
    /** Null unless the likelihood is conditional on being charged. */
    private final @Nullable ChargedCurves charged;

    private final Workers workers;
    /** The rows that have weight, with each segment's together. */
    private final int[] order;

    private final List<Chain> chains;
    private final int locals;

    /** {@code scores} holds each row's derivatives by its local parameters. */
    public record Evaluation(double[] point, double value, double[] gradient, double[][] scores) {}

    /**
     * How a segment's local parameters depend on the model's: {@code local[i]} rises by {@code factor[i]} with {@code parameter[i]}.
     *
     * @param appeal the local parameter of each open plan's firm, or −1
     */
    private record Chain(int[] parameter, int[] local, double[] factor, int[] appeal) {}

    public TariffsLikelihood(TariffsSample sample, ParameterLayout layout, boolean charged, Workers workers) {
        this.sample = sample;
        this.charged = charged ? new ChargedCurves(sample, workers) : null;
        this.workers = workers;
        this.layout = layout;
        order = Arrays.stream(Groups.of(sample.segment, sample.segments.size()).rows())
                .filter(row -> sample.weight[row] > 0)
                .toArray();
        Map<String, Integer> index = new HashMap<>();
        layout.slots().forEach(slot -> index.put(slot.name(), layout.coordinate(index.size())));
        chains = sample.segments.stream().map(segment -> chain(segment, index)).toList();
        locals = chains.stream()
                .flatMapToInt(chain -> Arrays.stream(chain.appeal()))
                .map(local -> local + 1)
                .reduce(UsageTastes.SIZE, Math::max);
    }

    private Chain chain(Segment segment, Map<String, Integer> index) {
        record Link(String name, int local, double factor) {}
        UtilitySpec spec = sample.spec;
        List<Link> links = new ArrayList<>();
        for (int s = 0; s < spec.services().size(); s++) {
            List<String> names = spec.tasteNames(s);
            for (int k = 0; k < names.size(); k++) {
                links.add(new Link(
                        names.get(k), UsageTastes.MEAN + s, segment.taste().get(k)));
            }
            links.add(new Link(spec.slopeName(s), UsageTastes.SLOPE + s, 1));
            links.add(new Link(spec.sigmaName(s), UsageTastes.SIGMA + s, 1));
        }
        if (spec.services().size() == 2) {
            links.add(new Link(UtilitySpec.RHO, UsageTastes.RHO, 1));
        }
        if (spec.scaled()) {
            links.add(new Link(UtilitySpec.SCALE, UsageTastes.SCALE, 1));
        }
        List<Offer> open = segment.open(segment.menu());
        List<String> firms = open.stream()
                .map(Offer::firm)
                .distinct()
                .filter(firm -> !firm.equals(spec.base()))
                .toList();
        for (int f = 0; f < firms.size(); f++) {
            List<String> names = spec.firmNames(firms.get(f), segment.market());
            for (int k = 0; k < names.size(); k++) {
                links.add(new Link(
                        names.get(k), UsageTastes.SIZE + f, segment.traits().get(k)));
            }
        }
        // A held parameter has no coordinate.
        links.removeIf(link -> Objects.requireNonNull(index.get(link.name())) < 0);
        return new Chain(
                links.stream()
                        .mapToInt(link -> Objects.requireNonNull(index.get(link.name())))
                        .toArray(),
                links.stream().mapToInt(Link::local).toArray(),
                links.stream().mapToDouble(Link::factor).toArray(),
                open.stream()
                        .mapToInt(offer ->
                                firms.contains(offer.firm()) && !spec.traits().isEmpty()
                                        ? UsageTastes.SIZE + firms.indexOf(offer.firm())
                                        : -1)
                        .toArray());
    }

    public Evaluation at(double[] point, QuadratureAccuracy accuracy) {
        double[][] scores = new double[sample.rows()][];
        Pass pass = passes(demand(point), accuracy, new int[0]).get(0);
        double value = sum(pass, 0, order.length, first -> new HashMap<>(), scores);
        double[] gradient = new double[point.length];
        for (int row : order) {
            addScore(gradient, row, scores[row]);
        }
        return new Evaluation(point, value, gradient, scores);
    }

    private PlanDemand demand(double[] point) {
        List<String> names = layout.slots().stream().map(Slot::name).toList();
        return new PlanDemand(sample.spec, Parameters.of("the search", Map.of()).at(names, layout.values(point)));
    }

    /**
     * The households with one local parameter moved by a step, unless {@code moved} is −1. The slopes' scores then hold only if it is a
     * slope.
     *
     * @param known by segment, the log probability of being charged, where a curve gives it
     */
    private record Pass(
            PlanDemand demand,
            QuadratureAccuracy accuracy,
            int moved,
            IntFunction<Optional<BillLikelihood.Scored>> known) {}

    /** One with nothing moved, and then one for each move. */
    private List<Pass> passes(PlanDemand demand, QuadratureAccuracy accuracy, int[] moves) {
        IntStream all = IntStream.concat(IntStream.of(-1), Arrays.stream(moves));
        ChargedCurves curves = charged;
        if (curves == null) {
            return all.mapToObj(moved -> new Pass(demand, accuracy, moved, segment -> Optional.empty()))
                    .toList();
        }
        List<ChargedCurves.Curve> fitted = curves.fit(demand, accuracy);
        return all.mapToObj(moved -> new Pass(
                        demand,
                        accuracy,
                        moved,
                        curves.bySegment(
                                moved < 0
                                        ? fitted
                                        : curves.moved(
                                                fitted,
                                                (segment, choice) -> move(choice, chains.get(segment), moved),
                                                accuracy,
                                                UsageTastes.isSlope(moved)))))
                .toList();
    }

    /** The log likelihood of a stretch of {@link #order}. {@code laid} gives the panels of the households from a place on. */
    private double sum(
            Pass pass,
            int from,
            int to,
            IntFunction<Map<BillLikelihood.Layout, QuadraturePanels>> laid,
            double[][] scores) {
        double value = 0;
        for (double part :
                workers.blocks(to - from, BLOCK, (low, high) -> block(pass, from + low, from + high, laid, scores))) {
            value += part;
        }
        return value;
    }

    private double block(
            Pass pass,
            int from,
            int to,
            IntFunction<Map<BillLikelihood.Layout, QuadraturePanels>> laid,
            double[][] scores) {
        int moved = pass.moved();
        double sum = 0;
        boolean slopes = moved < 0 || UsageTastes.isSlope(moved);
        for (int i = from; i < to; ) {
            int segment = sample.segment[order[i]];
            Chain chain = chains.get(segment);
            PlanChoice guide = pass.demand().choice(sample.segments.get(segment));
            BillLikelihood bills = new BillLikelihood(
                    guide, moved < 0 ? guide : move(guide, chain, moved), pass.accuracy(), laid.apply(i));
            BillLikelihood.Scored sampled = charged != null
                    ? pass.known().apply(segment).orElseGet(() -> bills.charged(slopes))
                    : new BillLikelihood.Scored(0, new double[UsageTastes.SIZE + guide.size()]);
            // Bills with no charged units are the costly ones, and are alike within a plan.
            Map<BillEvidence, BillLikelihood.Scored> seen = new HashMap<>();
            for (; i < to && sample.segment[order[i]] == segment; i++) {
                int row = order[i];
                BillLikelihood.Scored own =
                        seen.computeIfAbsent(sample.evidence(row), evidence -> bills.of(evidence, slopes));
                sum += sample.weight[row] * (own.value() - sampled.value());
                scores[row] = new double[locals];
                for (int k = 0; k < own.score().length; k++) {
                    int local = k < UsageTastes.SIZE ? k : chain.appeal()[k - UsageTastes.SIZE];
                    if (local >= 0) {
                        scores[row][local] += own.score()[k] - sampled.score()[k];
                    }
                }
            }
        }
        return sum;
    }

    private static PlanChoice move(PlanChoice choice, Chain chain, int local) {
        double[] appeal = choice.appeal().clone();
        Arrays.setAll(appeal, j -> appeal[j] + (chain.appeal()[j] == local ? STEP : 0));
        return new PlanChoice(
                local < UsageTastes.SIZE ? choice.tastes().moved(local, STEP) : choice.tastes(),
                choice.offers(),
                appeal);
    }

    private void addScore(double[] sum, int row, double[] score) {
        Chain chain = chains.get(sample.segment[row]);
        for (int i = 0; i < chain.local().length; i++) {
            sum[chain.parameter()[i]] += sample.weight[row] * chain.factor()[i] * score[chain.local()[i]];
        }
    }

    /** The weighted sum of the scores' outer products, which estimates the information. */
    public DMatrixRMaj outerProduct(Evaluation at) {
        DMatrixRMaj sum = new DMatrixRMaj(at.point().length, at.point().length);
        for (int row : order) {
            Chain chain = chains.get(sample.segment[row]);
            double[] score = at.scores()[row];
            for (int i = 0; i < chain.local().length; i++) {
                double left = sample.weight[row] * chain.factor()[i] * score[chain.local()[i]];
                for (int k = 0; k < chain.local().length; k++) {
                    sum.add(
                            chain.parameter()[i],
                            chain.parameter()[k],
                            left * chain.factor()[k] * score[chain.local()[k]]);
                }
            }
        }
        return sum;
    }

    /** The observed information, from differences of the exact scores on fixed panels. */
    public DMatrixRMaj information(double[] point, QuadratureAccuracy accuracy, Runnable alive) {
        int[] moves = chains.stream()
                .flatMapToInt(chain -> Arrays.stream(chain.local()))
                .distinct()
                .sorted()
                .toArray();
        List<Pass> passes = passes(demand(point), accuracy, moves);
        double[][] here = new double[sample.rows()][];
        double[][] there = new double[sample.rows()][];
        DMatrixRMaj sum = new DMatrixRMaj(point.length, point.length);
        for (int from = 0; from < order.length; from += KEPT) {
            int to = Math.min(order.length, from + KEPT);
            Map<Integer, Map<BillLikelihood.Layout, QuadraturePanels>> kept = new ConcurrentHashMap<>();
            IntFunction<Map<BillLikelihood.Layout, QuadraturePanels>> laid =
                    first -> kept.computeIfAbsent(first, absent -> new HashMap<>());
            sum(passes.get(0), from, to, laid, here);
            for (Pass pass : passes.subList(1, passes.size())) {
                alive.run();
                sum(pass, from, to, laid, there);
                for (int i = from; i < to; i++) {
                    addDifferences(sum, order[i], pass.moved(), here[order[i]], there[order[i]]);
                }
            }
        }
        return sum;
    }

    private void addDifferences(DMatrixRMaj sum, int row, int moved, double[] here, double[] there) {
        Chain chain = chains.get(sample.segment[row]);
        for (int i = 0; i < chain.local().length; i++) {
            for (int k = 0; chain.local()[i] == moved && k < chain.local().length; k++) {
                int local = chain.local()[k];
                // A slope's score is costly, so its cross terms all come from the pass that moves it.
                double share = UsageTastes.isSlope(local) == UsageTastes.isSlope(moved)
                        ? 0.5
                        : UsageTastes.isSlope(moved) ? 1 : 0;
                double term = share
                        * sample.weight[row]
                        * chain.factor()[i]
                        * chain.factor()[k]
                        * (here[local] - there[local])
                        / STEP;
                sum.add(chain.parameter()[i], chain.parameter()[k], term);
                sum.add(chain.parameter()[k], chain.parameter()[i], term);
            }
        }
    }

    /** The scores of the free parameters on their natural scale, from matrices in the coordinates. */
    Scores scores(Evaluation at, DMatrixRMaj information, DMatrixRMaj variance) {
        DMatrixRMaj jacobian = CommonOps_DDRM.diag(layout.coordinateDerivatives(layout.values(at.point())));
        return new Scores(
                new int[] {layout.size()},
                sample.rows(),
                at.value(),
                Matrices.times(jacobian, at.gradient()),
                Matrices.sandwich(jacobian, information),
                Matrices.sandwich(jacobian, variance));
    }

    public ScoreVariance variance(Evaluation at, @Nullable String cluster) {
        Ids ids = new Ids();
        int[] clusters = cluster == null ? null : sample.table.ids(cluster, ids);
        ScoreVariance variance = new ScoreVariance(at.point().length, ids.size());
        for (int row : order) {
            double[] score = new double[at.point().length];
            addScore(score, row, at.scores()[row]);
            variance.add(
                    clusters == null ? ScoreVariance.ALONE : clusters[row],
                    sample.frequency[row],
                    Matrices.times(1 / sample.frequency[row], score));
        }
        return variance;
    }
}
