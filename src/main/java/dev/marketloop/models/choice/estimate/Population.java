package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How the tastes are spread over the people, by the coefficients' short names. It reads the data only if a person's columns matter. In
 * willingness-to-pay space the tastes are in money, so the price's is -1.
 */
public final class Population {
    private final ChoiceSpec spec;
    private final Variation variation;
    private final @Nullable ChoiceDesign design;

    /** Each stands for the people who chose in one situation. Without data, one stands for all. */
    private final int[] situations;

    private final double[] weights;

    public Population(ChoiceSpec spec, Supplier<ChoiceDesign> rows) {
        this.spec = spec;
        variation = spec.variation();
        design = variation.traits().isEmpty() ? null : rows.get();
        List<People.Person> people = design == null
                ? List.of(new People.Person("", 0, new int[1], People.ALL, 1, 1))
                : new People(design).all;
        situations = people.stream().mapToInt(one -> one.situations()[0]).toArray();
        double[] masses =
                people.stream().mapToDouble(one -> one.copies() * one.weight()).toArray();
        weights = Matrices.times(1 / Lanes.sum(masses), masses);
    }

    /** A class's tastes, from 1. With no classes they are the centres of the random tastes, and the fixed ones. */
    public Map<String, Double> ofClass(Parameters parameters, int number) {
        String prefix = variation.classes() > 1 ? "class" + number + "." : "";
        Map<String, Double> tastes = new LinkedHashMap<>();
        parameters.values().forEach((name, taste) -> {
            String own = name.startsWith(prefix) ? ChoiceSpec.shortName(name.substring(prefix.length())) : "";
            if (spec.endogenous().stream().anyMatch(column -> own.equals(ChoiceSpec.CONTROL + column))) {
                return;
            }
            if (design != null
                    ? design.names().stream().map(ChoiceSpec::shortName).anyMatch(own::equals) && spec.gives(own)
                    : spec.gives(own) && !name.startsWith("sigma.") && !name.startsWith("rho.")) {
                tastes.put(own, taste);
            }
        });
        if (variation.wtp().given()) {
            tastes.put(variation.wtp().text(), -1.0);
        }
        return tastes;
    }

    /** Each class's share of the people. */
    public double[] shares(Parameters parameters) {
        int classes = variation.classes();
        if (design == null || classes == 1) {
            return IntStream.rangeClosed(1, classes)
                    .mapToDouble(c -> classes == 1 ? 1 : parameters.get("share.class" + c))
                    .toArray();
        }
        ClassShares shares = new ClassShares(
                design,
                new People(design),
                classes,
                0,
                design.traits(variation.membership().names()));
        return Arrays.copyOf(
                shares.mean(
                        parameters.get(shares.slots().stream().map(Slot::name).toList())),
                classes);
    }

    public Map<String, Double> means(Parameters parameters) {
        Map<String, Double> means = new LinkedHashMap<>();
        double[] shares = shares(parameters);
        for (int c = 0; c < shares.length; c++) {
            double share = shares[c];
            ofClass(parameters, c + 1)
                    .forEach((name, centre) -> means.merge(
                            name,
                            share
                                    * shape(name)
                                            .map(shape -> Matrices.dot(
                                                    weights,
                                                    Arrays.stream(centres(parameters, name, centre))
                                                            .map(own ->
                                                                    shape.mean(own, parameters.get("sigma." + name)))
                                                            .toArray()))
                                            .orElse(centre),
                            Double::sum));
        }
        return means;
    }

    public Optional<MixingDistribution> shape(String name) {
        return Optional.of(spec.random(name)).filter(Setting::given).map(MixingDistribution::parse);
    }

    /** By person. */
    private double[] centres(Parameters parameters, String name, double centre) {
        double[] centres = new double[weights.length];
        Arrays.fill(centres, centre);
        ChoiceDesign rows = design;
        if (rows != null) {
            for (DesignColumn trait : rows.traits(Variation.shifts(spec.random(name)))) {
                double shift = parameters.get(name + "." + trait.name());
                Arrays.setAll(centres, n -> centres[n] + shift * trait.at(rows.firstRow(situations[n])));
            }
        }
        return centres;
    }

    /** Whether a random taste can come as near to 0 as it likes, so that ratios to it have no mean. */
    public boolean reachesZero(Parameters parameters, String name) {
        return shape(name)
                .filter(shape -> shape.sign == 0 && parameters.get("sigma." + name) > 0)
                .filter(shape -> shape.gaussian()
                        || Arrays.stream(centres(
                                        parameters,
                                        name,
                                        parameters.get(parameters.has(name) ? name : ChoiceSpec.PREFIX + name)))
                                .anyMatch(centre -> Math.abs(centre) <= parameters.get("sigma." + name)))
                .isPresent();
    }

    /** From the parameters, a mixed logit's tastes for so many quasi-random people. They are the same people at all parameters. */
    public Function<Parameters, Map<String, double[]>> sample(Parameters example, int count) {
        List<String> random = ofClass(example, 1).keySet().stream()
                .filter(name -> shape(name).isPresent())
                .toList();
        List<MixingDistribution> shapes =
                random.stream().map(name -> shape(name).orElseThrow()).toList();
        int[][] points = Sobol.points(random.size() + 1, count);
        Draws keys = Draws.of(1, "population");
        double[][] draws = new double[points.length][];
        Arrays.setAll(
                draws,
                d -> Arrays.stream(points[d])
                        .mapToDouble(point -> Sobol.uniform(point, Draws.bits(keys.key(), d)))
                        .map(uniform -> d < shapes.size() ? shapes.get(d).draw(uniform) : uniform)
                        .toArray());
        double[] ends = weights.clone();
        IntStream.range(1, ends.length).forEach(n -> ends[n] += ends[n - 1]);
        int[] people = Arrays.stream(draws[shapes.size()])
                .mapToInt(uniform -> Arrays.binarySearch(ends, uniform))
                .map(found -> Math.min(ends.length - 1, found < 0 ? -found - 1 : found))
                .toArray();
        return parameters -> {
            double[][] root = root(parameters, random);
            Map<String, double[]> tastes = new LinkedHashMap<>();
            ofClass(parameters, 1).forEach((name, centre) -> {
                double[] own = Matrices.pick(centres(parameters, name, centre), people);
                int d = random.indexOf(name);
                for (int e = 0; e <= d; e++) {
                    Lanes.addRow(own, parameters.get("sigma." + name) * root[d][e], draws[e]);
                }
                if (d >= 0 && shapes.get(d).sign != 0) {
                    Arrays.setAll(own, i -> shapes.get(d).sign * Portable.exp(own[i]));
                }
                tastes.put(name, own);
            });
            return tastes;
        };
    }

    /** The Cholesky factor of their correlations, which may be singular. */
    private static double[][] root(Parameters parameters, List<String> random) {
        double[][] root = new double[random.size()][random.size()];
        for (int d = 0; d < root.length; d++) {
            for (int e = 0; e < d; e++) {
                double rho = parameters.values().getOrDefault("rho." + random.get(e) + "_" + random.get(d), 0.0)
                        + parameters.values().getOrDefault("rho." + random.get(d) + "_" + random.get(e), 0.0);
                root[d][e] = root[e][e] < 1e-3 ? 0 : (rho - Matrices.dot(root[d], root[e])) / root[e][e];
            }
            root[d][d] = Math.sqrt(Math.max(0, 1 - Matrices.dot(root[d], root[d])));
        }
        return root;
    }
}
