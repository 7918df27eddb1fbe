package dev.marketloop.models.industry.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.ProfitTerms;
import dev.marketloop.models.industry.economics.Shocks;
import dev.marketloop.models.industry.economics.StateChain;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.WideMarkets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A study's {@code spec}.
 *
 * @param firms empty if the data name them
 */
public record IndustrySpec(
        Setting setting,
        List<String> firms,
        ProfitTerms terms,
        Shocks shocks,
        double discount,
        List<StateColumn> state,
        @Nullable WideMarkets wide) {
    public static final int MOST_FIRMS = 12;
    public static final int MOST_LEVELS = 256;
    public static final int MOST_STATES = 10_240;

    private static final List<String> BY_FIRM = List.of(FirmRows.ACTIVE, FirmRows.WAS_ACTIVE, FirmRows.BARRED);

    public static IndustrySpec parse(Setting spec) {
        WideMarkets wide = spec.get("wide").given()
                ? WideMarkets.parse(
                        spec.get("wide"),
                        new WideMarkets.Roles(FirmRows.ACTIVE, "operated", BY_FIRM),
                        IndustrySpec::firms)
                : null;
        List<String> firms =
                spec.get("firms").given() ? firms(spec.get("firms")) : wide == null ? List.of() : wide.firms();
        if (wide != null && !Set.copyOf(firms).equals(Set.copyOf(wide.firms()))) {
            throw spec.get("firms").refuse("these are not the firms of 'wide.firms'", "Remove 'firms'");
        }
        List<StateColumn> state = new ArrayList<>();
        spec.get("state").entries().forEach((name, column) -> {
            if (name.equals(Table.CONSTANT) || FirmRows.SCHEMA.roles().contains(name)) {
                throw column.refuse(
                        Spelling.quote(name) + " cannot be a state column",
                        "List only columns that describe the market; who operated is in the state already");
            }
            state.add(StateColumn.parse(name, column));
        });
        ProfitTerms terms = new ProfitTerms(
                columns(spec, "profit"),
                columns(spec, "by_firm"),
                ProfitTerms.Rivals.valueOf(spec.get("rivals")
                        .choice("log", "linear", "by-firm")
                        .toUpperCase(Locale.ROOT)
                        .replace('-', '_')),
                spec.get("scrap").flag(false));
        Shocks shocks = spec.get("shocks").choice("logit", "normal").equals("logit") ? Shocks.LOGIT : Shocks.NORMAL;
        IndustrySpec parsed = new IndustrySpec(spec, firms, terms, shocks, discount(spec.get("discount")), state, wide);
        parsed.check(firms, state.stream().map(StateColumn::fewestLevels));
        return parsed;
    }

    private static double discount(Setting key) {
        if (!key.given()) {
            throw key.refuse(
                    "the firms' discount is missing, and no data reveal it",
                    "Give the factor for one tick, as in discount: 0.95");
        }
        if (!(key.number() >= 0 && key.number() < 1)) {
            throw key.refuse(
                    "a discount of " + Decimals.exact(key.number()) + " gives firms no finite value",
                    "Give a number from 0 up to, but below, 1");
        }
        return key.number();
    }

    private static List<String> firms(Setting key) {
        List<String> names = key.names();
        if (names.isEmpty() || names.size() > MOST_FIRMS || names.contains("")) {
            throw key.refuse(
                    "it lists " + names.size() + " firms", "Name from 1 to " + MOST_FIRMS + ", which is the limit");
        }
        return names;
    }

    private static List<String> columns(Setting spec, String key) {
        for (String name : spec.get(key).names()) {
            if (!name.equals(Table.CONSTANT) && !spec.get("state").entries().containsKey(name)) {
                throw spec.get(key)
                        .refuse(
                                Spelling.quote(name) + " is not in 'state', so firms could not forecast it",
                                "List 'const' and state columns alone, and add this one as in state: {" + name
                                        + ": {}}");
            }
        }
        return spec.get(key).names();
    }

    private void check(List<String> names, Stream<Integer> sizes) {
        double levels = sizes.mapToDouble(size -> size).reduce(1, (a, b) -> a * b);
        double states = levels * (1 << names.size());
        if (levels > MOST_LEVELS || states > MOST_STATES) {
            throw setting.refuse(
                    String.format(
                            Locale.ROOT,
                            "%d firms and %,.0f levels make %,.0f states, and the limits are %d levels and %,d states",
                            names.size(),
                            levels,
                            states,
                            MOST_LEVELS,
                            MOST_STATES),
                    "Use fewer firms, or fewer levels with 'bins'");
        }
        List<String> parameters = terms.names(names);
        for (String name : parameters) {
            if (Collections.frequency(parameters, name) > 1) {
                throw setting.refuse(
                        "two parameters would be called " + Spelling.quote(name), "Rename the firm or the column");
            }
        }
    }

    public IndustrySpec myopic() {
        return new IndustrySpec(setting, firms, terms, shocks, 0, state, wide);
    }

    public List<String> stateNames() {
        return state.stream().map(StateColumn::name).toList();
    }

    /** Whether it gives a game without any data. */
    public boolean complete() {
        return !firms.isEmpty() && state.stream().allMatch(StateColumn::complete);
    }

    /** Whether a name is a parameter's, or could be once the data have named the firms. */
    public boolean mayHave(String name) {
        List<String> some = firms.isEmpty()
                ? List.of(name.substring(0, Math.max(0, name.lastIndexOf('.'))), name.substring(name.indexOf('.') + 1))
                : firms;
        return terms.accepted(some).contains(name);
    }

    public void allow(Parameters parameters) {
        parameters.without(this::mayHave).allow(terms.accepted(firms));
    }

    /** The game of a spec that needs no data. */
    public DynamicGame game() {
        if (!complete()) {
            throw setting.refuse(
                    firms.isEmpty()
                            ? "it does not list the 'firms'"
                            : "a state column lacks its 'levels' or 'transition'",
                    "Give them, or take them from the study's 'data' with 'simulation.start: data'");
        }
        return game(History.empty(this));
    }

    /** The game, with what the spec leaves open taken from a history. It may throw {@link History.TooThin}. */
    public DynamicGame game(History history) {
        List<StateChain> chains = IntStream.range(0, state.size())
                .mapToObj(c -> state.get(c).chain(history, c))
                .toList();
        check(history.firms(), chains.stream().map(chain -> chain.levels().length));
        return new DynamicGame(history.firms(), chains, terms, shocks, discount);
    }

    /** The table with a row per market, tick and firm, and with these further columns. */
    Table lengthened(Table given, Collection<String> more) {
        if (wide == null) {
            return given;
        }
        Table table = wide.lengthen(
                given,
                Stream.of(BY_FIRM, stateNames(), more)
                        .flatMap(Collection::stream)
                        .toList());
        // A file with ticks and no markets is the history of one market.
        return table.rows() > given.rows()
                        && isConstant(given.column(Table.MARKET))
                        && !isConstant(given.column(Table.TICK))
                ? table.with(Table.MARKET, given.column(Table.MARKET).select(new int[table.rows()]))
                : table;
    }

    private static boolean isConstant(Column column) {
        return IntStream.range(0, column.size())
                .allMatch(row -> column.text(row).equals(column.text(0)));
    }

    /** An observation is a market in one tick, with all its firms. {@code more} are other columns that an estimator reads. */
    public Observations observations(List<String> more) {
        return new Observations() {
            @Override
            public Data arranged(Data data, Set<String> columns) {
                return Data.of(lengthened(
                        data.table(FirmRows.TABLE),
                        Stream.concat(more.stream(), columns.stream()).toList()));
            }

            @Override
            public Part part(Table table) {
                return Part.of(
                        Stream.of(List.of(FirmRows.FIRM, FirmRows.ACTIVE), stateNames(), more)
                                .flatMap(List::stream),
                        Split.NEVER,
                        List.of(FirmRows.ACTIVE));
            }
        };
    }
}
