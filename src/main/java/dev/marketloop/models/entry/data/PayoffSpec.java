package dev.marketloop.models.entry.data;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.TermLists.TermList;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.WideMarkets;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The spec's equations. An outcome is an int whose bit j says whether firm j, from 0, has entered.
 *
 * @param uniform whether a linear payoff's shock is uniform on [-1, 0], and not standard normal
 * @param commonHarm whether all rivals do the same harm
 * @param commonShock whether the firms of a market share a shock
 */
public record PayoffSpec(
        Setting setting,
        boolean pricing,
        List<String> profit,
        boolean uniform,
        boolean commonHarm,
        boolean commonShock,
        List<String> utility,
        List<String> cost,
        List<String> fixed,
        List<String> instruments,
        Formulas formulas) {
    public static final int MOST_FIRMS = 16;
    public static final String SIZE = "size";
    public static final String RIVAL = "rival.";
    public static final String ANY_RIVAL = RIVAL + "any";
    public static final String PRICE = "utility.price";
    public static final List<String> SIGMAS = List.of("sigma.quality", "sigma.cost", "sigma.fixed");
    public static final List<String> RHOS = List.of("rho.quality_cost", "rho.quality_fixed", "rho.cost_fixed");

    public static final String RHO_MARKET = "rho.market";
    public static final String SIGMA_MARKET = "sigma.market";
    public static final List<String> SHOCKS = List.of("xi", "omega", "nu");

    private static final List<String> LINEAR_KEYS = List.of("profit", "shocks", "rivals");
    private static final List<String> PRICING_KEYS = List.of("utility", "cost", "fixed", "instruments");
    static final List<String> OUTCOMES = List.of("entered", "price", "share");

    public static PayoffSpec parse(Setting spec) {
        boolean pricing = spec.get("payoff").oneOf(List.of("linear", "pricing")).equals("pricing");
        for (String key : pricing ? LINEAR_KEYS : PRICING_KEYS) {
            if (spec.get(key).given()) {
                throw spec.get(key)
                        .refuse(
                                "it belongs to the other kind of payoff",
                                "Use only " + String.join(", ", pricing ? PRICING_KEYS : LINEAR_KEYS));
            }
        }
        boolean common = spec.get("common").flag(false);
        if (common && spec.get("shocks").is("uniform")) {
            throw spec.get("common")
                    .refuse("uniform shocks cannot have a common part", "Use shocks: normal, or remove it");
        }
        if (spec.get("wide").given()) {
            wide(spec.get("wide"));
        }
        Function<String, List<String>> columns = key -> {
            List<String> names = spec.get(key).names();
            names.stream().filter(OUTCOMES::contains).findFirst().ifPresent(name -> {
                throw spec.get(key)
                        .refuse(
                                Spelling.quote(name) + " is an outcome of the game, and no covariate",
                                "Remove it"
                                        + (name.equals("price") && pricing ? "; utility has the price already" : ""));
            });
            return names;
        };
        return new PayoffSpec(
                spec,
                pricing,
                columns.apply("profit"),
                spec.get("shocks").choice("normal", "uniform").equals("uniform"),
                spec.get("rivals").choice("each", "common").equals("common"),
                common,
                columns.apply("utility"),
                columns.apply("cost"),
                columns.apply("fixed"),
                columns.apply("instruments"),
                Formulas.NONE);
    }

    public PayoffSpec with(Formulas all) {
        all.refuseDependent(
                Stream.concat(covariates().stream(), instruments.stream()).toList(),
                pricing ? OUTCOMES : List.of("entered"),
                "which is an outcome of the game, and no covariate",
                "Remove it" + (pricing ? "; utility is linear in price, with one slope" : ""));
        return new PayoffSpec(
                setting, pricing, profit, uniform, commonHarm, commonShock, utility, cost, fixed, instruments, all);
    }

    /** Instruments stand beside the columns of utility and cost, so they need not span those again. */
    public List<TermList> termLists() {
        String[] included = Stream.concat(utility.stream(), cost.stream()).toArray(String[]::new);
        return (pricing ? PRICING_KEYS : List.of("profit"))
                .stream()
                        .map(key -> key.equals("instruments")
                                ? TermList.of(key, EntryMarkets.TABLE, included)
                                : TermList.of(key, EntryMarkets.TABLE))
                        .toList();
    }

    /** The table's own columns behind these terms. */
    List<String> factors(Collection<String> terms) {
        return terms.stream()
                .flatMap(term -> formulas.factors(term).stream())
                .distinct()
                .toList();
    }

    public Optional<WideMarkets> wide() {
        return setting.get("wide").given() ? Optional.of(wide(setting.get("wide"))) : Optional.empty();
    }

    private static WideMarkets wide(Setting wide) {
        return WideMarkets.parse(
                wide, new WideMarkets.Roles("entered", "entered", OUTCOMES), key -> firms(key, key.names()));
    }

    /** The table with a row per market and firm, and with the spec's columns and these. */
    Table lengthened(Data data, Collection<String> more) {
        Table table = data.table(EntryMarkets.TABLE);
        List<String> wanted = Stream.of(covariates(), instruments, pricing ? OUTCOMES : List.<String>of(), more)
                .flatMap(Collection::stream)
                .toList();
        return wide().map(wide -> wide.lengthen(table, factors(wanted))).orElse(table);
    }

    /** The names that a key lists, if the game can have so many. */
    public static List<String> firms(Setting key, List<String> names) {
        if (names.isEmpty() || names.size() > MOST_FIRMS) {
            throw key.refuse("it lists " + names.size() + " firms", "List from 1 to " + MOST_FIRMS);
        }
        if (names.contains("")) {
            throw key.refuse("a firm has no name", "Give it one");
        }
        return names;
    }

    /** The columns that payoffs depend on, {@code size} among them and {@code const} not. */
    public List<String> covariates() {
        return Stream.of(profit, utility, cost, fixed, pricing ? List.of(SIZE) : List.<String>of())
                .flatMap(List::stream)
                .filter(name -> !name.equals(Table.CONSTANT))
                .distinct()
                .toList();
    }

    /** Every parameter, in the order of {@code LinearParameters#at} or {@code PricingParameters#at}. */
    public List<String> names(List<String> firms) {
        List<List<String>> parts = pricing
                ? List.of(
                        named("utility.", utility),
                        List.of(PRICE),
                        named("cost.", cost),
                        named("fixed.", fixed),
                        SIGMAS,
                        RHOS)
                : List.of(named("payoff.", profit), named(RIVAL, commonHarm ? List.of("any") : firms));
        Stream<String> shared = commonShock ? Stream.of(pricing ? SIGMA_MARKET : RHO_MARKET) : Stream.empty();
        return Stream.concat(parts.stream().flatMap(List::stream), shared).toList();
    }

    /** Whether a parameter could be that of a text column's dummy, which only the data can confirm. */
    public boolean mayBeDummy(String parameter) {
        return Terms.mayBeDummy(parameter, covariates());
    }

    public void check(Parameters parameters) {
        for (String firm : rivals(parameters)) {
            parameters.require(
                    RIVAL + firm,
                    value -> value <= 0,
                    "is positive, but the bounds hold only if no rival raises a firm's payoff",
                    "Give 0 or less");
        }
        parameters.require(
                PRICE, value -> value < 0, "is not negative, so no price would be too high", "Give less than 0");
        parameters.require(
                RHO_MARKET,
                value -> value >= 0 && value < 1,
                "is no share of a variance",
                "Give 0 or more, and less than 1");
        parameters.require(SIGMA_MARKET, value -> value >= 0, "is negative", "Give 0 or more");
        SIGMAS.forEach(
                name -> parameters.require(name, value -> value > 0, "is not positive", "Give a number above 0"));
        RHOS.forEach(name -> parameters.require(
                name, value -> Math.abs(value) < 1, "is no correlation", "Give a number above -1 and below 1"));
        if (RHOS.stream().allMatch(parameters::has)) {
            double[] rho = parameters.get(RHOS);
            double middle = rho[0] * rho[1];
            double reach = Math.sqrt((1 - rho[0] * rho[0]) * (1 - rho[1] * rho[1]));
            parameters.require(
                    RHOS.get(2),
                    value -> Math.abs(value - middle) < reach,
                    "is impossible beside the other two correlations",
                    String.format(Locale.ROOT, "Give a number between %.4f and %.4f", middle - reach, middle + reach));
        }
    }

    public static List<String> rivals(Parameters parameters) {
        return parameters.values().keySet().stream()
                .filter(name -> name.startsWith(RIVAL))
                .map(name -> name.substring(RIVAL.length()))
                .toList();
    }

    public static List<String> named(String prefix, List<String> columns) {
        return columns.stream().map(column -> prefix + column).toList();
    }

    /** An outcome as the number that its digits spell, or the reverse. */
    public static int mirrored(int outcome, int firms) {
        return Integer.reverse(outcome) >>> (Integer.SIZE - firms);
    }

    /** An outcome as digits in the firms' order. */
    public static String digits(int outcome, int firms) {
        return IntStream.range(0, firms)
                .mapToObj(j -> (outcome >> j & 1) == 1 ? "1" : "0")
                .collect(Collectors.joining());
    }
}
