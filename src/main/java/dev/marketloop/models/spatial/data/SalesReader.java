package dev.marketloop.models.spatial.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads the four tables into {@link SalesRecords}, and refuses whatever does not add up. */
public final class SalesReader {
    private static final int LIKE_A_YEAR = 1900;
    /** Fractional counts may add up to slightly more than the size. */
    private static final double ROUNDING = 1e-12;

    /** The most pairs of a segment and an option in one tick, and of an origin and a place over all ticks. */
    public static final long MOST_PAIRS = 50_000_000;

    private final Table sites;
    private final Table sales;
    private final Table totals;
    private final Origins origins;
    private final SpatialParameters terms;
    private final List<String> warnings = new ArrayList<>();

    /** Ticks are coded by their row of the totals. */
    private final Ids tickCodes = new Ids();

    private final Ids siteCodes = new Ids();
    private final int[] ticks;
    private final double[] rival;
    private final double[] size;
    private final int[] saleOrigin;
    private final int[] saleGroup;
    private final int[] saleSite;
    private final double[] saleCount;

    private SalesReader(Data data, List<String> covariates) {
        sites = data.table(SpatialTables.SITES.name());
        sales = data.table(SpatialTables.SALES.name());
        totals = data.table(SpatialTables.TOTALS.name());
        covariates.forEach(sites::column);
        Table places = data.table(SpatialTables.ORIGINS.name());
        Stream.of(sites, sales, totals).forEach(SpatialTables::requireOneMarket);
        boolean countries = sites.hasRole(Place.COUNTRY) && places.hasRole(Place.COUNTRY);
        if (sites.hasRole(Place.COUNTRY) != places.hasRole(Place.COUNTRY)) {
            warnings.add("Only one of 'sites' and 'origins' has a column 'country', so there is no "
                    + SpatialParameters.DOMESTIC + ".");
        }
        origins = Origins.read(places, countries);
        ticks = SpatialTables.ticks(totals);
        Arrays.stream(ticks).forEach(tickCodes::code);
        rival = StrayCells.numbers(totals, SpatialTables.RIVAL);
        size = StrayCells.numbers(totals, SpatialTables.SIZE);
        saleCount = StrayCells.numbers(sales, SpatialTables.COUNT);
        saleOrigin = saleOrigins();
        saleSite = sales.ids(SpatialTables.SITE, siteCodes);
        Ids groups = new Ids();
        saleGroup = sales.hasRole(SpatialTables.GROUP) ? sales.ids(SpatialTables.GROUP, groups) : new int[sales.rows()];
        if (groups.size() > SpatialParameters.MOST_GROUPS) {
            throw sales.refuse(
                    "'group' has " + groups.size() + " values, and each needs a coefficient",
                    "Merge them into at most " + SpatialParameters.MOST_GROUPS);
        }
        terms = new SpatialParameters(
                groups.size() == 0 ? List.of("all") : List.copyOf(groups.labels()), covariates, countries);
        if (Stream.of(saleCount, rival, size)
                .flatMapToDouble(Arrays::stream)
                .anyMatch(count -> count != Math.rint(count))) {
            warnings.add(
                    "Some of 'count', 'rival' and 'size' is not whole. The errors take them as numbers of customers,"
                            + " so shares or amounts make them wrong.");
        }
    }

    public static SalesRecords read(Data data, List<String> covariates) {
        return new SalesReader(data, covariates).books();
    }

    private int[] saleOrigins() {
        Ids named = new Ids();
        int[] codes = sales.ids(SpatialTables.ORIGIN, named);
        int[] known = named.labels().stream().mapToInt(origins::find).toArray();
        for (int row = 0; row < codes.length; row++) {
            if (known[codes[row]] < 0) {
                String name = named.labels().get(codes[row]);
                throw sales.refuse(
                        row,
                        "the origin " + Spelling.quote(name) + " is not in the table 'origins'",
                        origins.size() == 0
                                ? "Add it there"
                                : Spelling.suggest(name, origins.names()) + "; or add it there");
            }
            codes[row] = known[codes[row]];
        }
        return codes;
    }

    private SalesRecords books() {
        List<List<Site>> open = openSites();
        int[] saleTicks = SpatialTables.ticks(sales);
        for (int row = 0; row < saleTicks.length; row++) {
            int tick = saleTicks[row];
            saleTicks[row] = tickCodes.code(tick);
            if (saleTicks[row] >= ticks.length) {
                throw sales.refuse(
                        row,
                        "the table 'totals' has no row for tick " + tick,
                        "Add one, with the rival's sales and the market's size");
            }
        }
        Groups byTick = Groups.of(saleTicks, ticks.length);
        List<ObservedTick> periods = IntStream.range(0, ticks.length)
                .mapToObj(t -> period(
                        t,
                        open.get(t),
                        Arrays.stream(byTick.rowsOf(t))
                                .filter(row -> saleCount[row] > 0)
                                .toArray()))
                .sorted(Comparator.comparingInt(period -> period.scene().tick()))
                .toList();
        List<Integer> silent = periods.stream()
                .filter(period -> period.bought().length == 0)
                .map(period -> period.scene().tick())
                .toList();
        if (!silent.isEmpty()) {
            warnings.add(
                    "Ticks with no own sale show nothing of where customers are, and are left out of the likelihood: "
                            + silent.size() + " of " + ticks.length + ", the first being tick " + silent.get(0) + ".");
        }
        int first = Arrays.stream(ticks).min().orElse(0);
        if (totals.source().isPresent() && ticks.length > 1 && first >= LIKE_A_YEAR) {
            warnings.add("The ticks start at " + first
                    + ", and outside.trend takes their logarithm. If they are years or dates, number them 1,"
                    + " 2, 3 and so on.");
        }
        return new SalesRecords(
                terms,
                origins,
                periods.stream().filter(period -> period.bought().length > 0).toList(),
                silent,
                Arrays.stream(size).sum(),
                warnings);
    }

    /** By row of the totals. A tick that has neither totals nor sales is of no use, and does no harm. */
    private List<List<Site>> openSites() {
        int[] siteTicks = SpatialTables.ticks(sites);
        Ids names = new Ids();
        int[] codes = sites.ids(SpatialTables.SITE, names);
        boolean[] own = sites.flags(SpatialTables.OWN);
        List<Place> places = Place.read(sites, terms.countries());
        if (places.stream().distinct().count() * origins.size() > MOST_PAIRS) {
            throw sites.refuse("its places and the origins make over 50 million pairs", "Merge nearby origins");
        }
        double[] prices = StrayCells.numbers(sites, SpatialTables.PRICE);
        List<double[]> columns = terms.covariates().stream()
                .map(column -> StrayCells.numbers(sites, column))
                .toList();
        List<List<Site>> open =
                Stream.<List<Site>>generate(ArrayList::new).limit(ticks.length).toList();
        for (int row = 0; row < codes.length; row++) {
            int at = row;
            int t = tickCodes.code(siteTicks[row]);
            Site site = new Site(
                    names.labels().get(codes[row]),
                    own[row],
                    places.get(row),
                    prices[row],
                    columns.stream().mapToDouble(column -> column[at]).toArray());
            if (t < ticks.length) {
                open.get(t).add(site);
            }
        }
        return open;
    }

    private ObservedTick period(int t, List<Site> open, int[] rows) {
        Ids segments = new Ids();
        int groups = terms.groups().size();
        int[] segment = new int[rows.length];
        int[] origin = new int[rows.length];
        int[] group = new int[rows.length];
        for (int i = 0; i < rows.length; i++) {
            segment[i] = segments.code((long) saleOrigin[rows[i]] * groups + saleGroup[rows[i]]);
            origin[segment[i]] = saleOrigin[rows[i]];
            group[segment[i]] = saleGroup[rows[i]];
        }
        ChoiceSets scene = new ChoiceSets(
                terms,
                origins,
                ticks[t],
                open,
                Arrays.copyOf(origin, segments.size()),
                Arrays.copyOf(group, segments.size()));
        if ((long) scene.segments() * scene.options() > MOST_PAIRS) {
            throw sales.refuse(
                    "the segments and sites of tick " + ticks[t] + " make over 50 million pairs",
                    "Merge nearby origins, or groups");
        }
        ObservedTick.Sales sold = new ObservedTick.Sales(
                Groups.of(segment, segments.size()),
                options(scene, rows),
                Arrays.stream(rows).mapToDouble(row -> saleCount[row]).toArray());
        double own = Arrays.stream(sold.count()).sum();
        double outside = size[t] - rival[t] - own;
        if (outside < -ROUNDING * size[t]) {
            throw totals.refuse(
                    t,
                    "'size' is " + Decimals.exact(size[t]) + " in tick " + ticks[t] + ", which is less than the firm's "
                            + Decimals.exact(own) + " sales and the rival's " + Decimals.exact(rival[t]),
                    "Give all potential customers, those who bought from either firm included");
        }
        if (rival[t] > 0 && !scene.hasRival()) {
            throw totals.refuse(
                    t,
                    "'rival' is " + Decimals.exact(rival[t]) + " in tick " + ticks[t]
                            + ", when the rival has no open site",
                    "Add its sites to the table 'sites', with own 0");
        }
        return ObservedTick.of(t, scene, sold, rival[t], outside > ROUNDING * size[t] ? outside : 0, size[t]);
    }

    /** The index of each sale's site in the choice sets. */
    private int[] options(ChoiceSets scene, int[] rows) {
        int[] position = new int[siteCodes.size()];
        Arrays.fill(position, -1);
        for (int j = 0; j < scene.sites().size(); j++) {
            int code = siteCodes.find(scene.sites().get(j).name());
            if (code >= 0) {
                position[code] = j;
            }
        }
        int own = scene.ownSites();
        int[] options = new int[rows.length];
        for (int i = 0; i < rows.length; i++) {
            options[i] = position[saleSite[rows[i]]];
            if (options[i] < 0 || options[i] >= own) {
                String site = "the site " + Spelling.quote(siteCodes.labels().get(saleSite[rows[i]]));
                throw options[i] < 0
                        ? sales.refuse(
                                rows[i],
                                site + " has sales in tick " + scene.tick() + ", when it is not open",
                                "Give it a row for that tick in the table 'sites', or correct the sale")
                        : sales.refuse(
                                rows[i],
                                site + " is the rival's in tick " + scene.tick() + ", and not the firm's own",
                                "Count such sales in 'rival' of the table 'totals', or give the site own 1");
            }
        }
        return options;
    }
}
