package dev.marketloop.models.tariffs.data;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The {@code spec}, and the names that follow from it.
 *
 * @param traits the columns of Z. With market effects, {@code const} stands for the market's own constant
 * @param base empty if no firm has coefficients, or until the firms are known
 */
public record UtilitySpec(
        List<String> services,
        List<String> taste,
        List<String> traits,
        String base,
        boolean scaled,
        boolean marketEffects,
        Formulas formulas) {
    public static final String RHO = "rho.services";
    public static final String SCALE = "scale";
    /** Marks example parameters, which must serve whatever firms there turn out to be. */
    public static final String ANY_FIRM = "(any firm)";

    public static final String MARKET_EFFECT = ".market_";
    private static final List<String> TAKEN = List.of(
            "market",
            "tick",
            "household",
            "plan",
            "weight",
            "frequency",
            "const",
            "slope",
            "sigma",
            "rho",
            "line",
            "firms");

    public static UtilitySpec parse(Setting spec) {
        List<String> services = spec.get("services").names();
        if (services.isEmpty() || services.size() > 2) {
            throw spec.get("services")
                    .refuse(
                            "there are " + services.size() + " services",
                            "Name one or two, as in services: [local, regional]");
        }
        List<String> taste = spec.get("taste").names();
        List<String> traits = new ArrayList<>(spec.get("firm").names());
        for (String service : services) {
            if (TAKEN.contains(service) || taste.contains(service) || traits.contains(service)) {
                throw spec.get("services")
                        .refuse(
                                Spelling.quote(service) + " already has another meaning",
                                "Give the service another name");
            }
        }
        boolean marketEffects = spec.get("market_effects").flag(false);
        if (marketEffects && !traits.contains(Table.CONSTANT)) {
            traits.add(0, Table.CONSTANT);
        }
        Setting scale = spec.get(SCALE);
        return new UtilitySpec(
                services,
                taste,
                List.copyOf(traits),
                spec.get("base").text(""),
                !scale.is("1.0") && scale.choice("1", "estimate").equals("estimate"),
                marketEffects,
                Formulas.NONE);
    }

    /** Among these firms, the base is the first in sorted order, unless it is settled. */
    public UtilitySpec among(List<String> firms) {
        return traits.isEmpty() || !base.isEmpty()
                ? this
                : new UtilitySpec(
                        services, taste, traits, Levels.sorted(firms).get(0), scaled, marketEffects, formulas);
    }

    public UtilitySpec with(Formulas others) {
        List<String> own = Stream.of(services, List.of("plan"), terms())
                .flatMap(List::stream)
                .toList();
        for (String column : columns()) {
            for (String source : own) {
                if (others.dependsOn(column, source)) {
                    throw new InputException(
                            "the term " + Spelling.quote(column),
                            "it depends on " + Spelling.quote(source)
                                    + ", which changes with the plan, so it does not describe the household",
                            "Remove it from the spec");
                }
            }
        }
        return new UtilitySpec(services, taste, traits, base, scaled, marketEffects, others);
    }

    /** The columns of a plan's terms, in {@link Offer}'s order. */
    public List<String> terms() {
        return terms(services);
    }

    static List<String> terms(List<String> services) {
        return Stream.concat(
                        Stream.of("fee"), services.stream().flatMap(s -> Stream.of(s + "_price", s + "_allowance")))
                .toList();
    }

    public List<String> tasteNames(int service) {
        return taste.stream()
                .map(column -> services.get(service) + "." + column)
                .toList();
    }

    public String slopeName(int service) {
        return "slope." + services.get(service);
    }

    public String sigmaName(int service) {
        return "sigma." + services.get(service);
    }

    public List<String> firmNames(String firm, String market) {
        return firm.equals(base)
                ? List.of()
                : traits.stream()
                        .map(column -> marketEffects && column.equals(Table.CONSTANT)
                                ? firm + MARKET_EFFECT + market
                                : firm + "." + column)
                        .toList();
    }

    /** The parameters that do not depend on which firms there are. */
    public List<String> commonNames() {
        List<String> names = new ArrayList<>();
        IntStream.range(0, services.size()).forEach(s -> names.addAll(tasteNames(s)));
        IntStream.range(0, services.size()).forEach(s -> names.add(slopeName(s)));
        IntStream.range(0, services.size()).forEach(s -> names.add(sigmaName(s)));
        if (services.size() == 2) {
            names.add(RHO);
        }
        if (scaled) {
            names.add(SCALE);
        }
        return names;
    }

    /** These parameters as a search takes them: logs of the positive ones, and atanh of the correlation. */
    public List<Slot> slots(List<String> names) {
        List<String> positive = new ArrayList<>(List.of(SCALE));
        IntStream.range(0, services.size()).forEach(s -> positive.addAll(List.of(slopeName(s), sigmaName(s))));
        return names.stream()
                .map(name -> name.equals(RHO) || positive.contains(name)
                        ? new Slot(name, name.equals(RHO) ? Transform.ATANH : Transform.LOG, Range.ALL.withLongest(0.7))
                        : Slot.of(name, Transform.IDENTITY))
                .toList();
    }

    public ParameterLayout unrestricted(List<String> names) {
        return ParameterLayout.of(slots(names), Setting.absent("", ""));
    }

    /** Whether a name could be that of a firm's coefficient or of a dummy, which only the data can confirm. */
    public boolean mayBeParameter(String name) {
        String prefix = name.substring(0, Math.max(0, name.indexOf('.')));
        return services.contains(prefix)
                ? Terms.mayBeDummy(name, taste)
                : !traits.isEmpty()
                        && !List.of("", "slope", "sigma", "rho", base).contains(prefix);
    }

    /** Whether a firm of this name would have another equation's parameters. */
    public boolean clashes(String firm) {
        return !traits.isEmpty() && !firm.equals(base) && services.contains(firm);
    }

    public void check(Parameters parameters) {
        for (int s = 0; s < services.size(); s++) {
            parameters.require(
                    slopeName(s), b -> b > 0, "is not positive", "Give the units that a price of 1 deters, above 0");
            parameters.require(
                    sigmaName(s),
                    sigma -> sigma > 0 && sigma <= 10,
                    "is out of range",
                    "Give the standard deviation of ln a, above 0 and at most 10");
        }
        parameters.require(
                RHO, rho -> Math.abs(rho) < 1, "is out of range", "Give a correlation strictly between -1 and 1");
        parameters.require(SCALE, scale -> scale > 0, "is not positive", "Give an amount of money above 0");
    }

    public Set<String> columns() {
        Set<String> columns = new LinkedHashSet<>(taste);
        columns.addAll(traits);
        columns.remove(Table.CONSTANT);
        return columns;
    }
}
