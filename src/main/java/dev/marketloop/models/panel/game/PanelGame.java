package dev.marketloop.models.panel.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Stage;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One period: people leave and arrive, their tastes drift, and each makes some trips and chooses on every one. */
public final class PanelGame implements Game<PanelGame.Town, Integer, PanelGame.People> {

    /** One market, and the trips of the period in play, cohort by cohort. */
    public static final class Town {
        final int number;
        final List<Made> made = new ArrayList<>();
        double[] slopes;
        int tick;

        Town(int number, double[] slopes) {
            this.number = number;
            this.slopes = slopes;
        }
    }

    /** A cohort's trips. {@code person} numbers those in {@code people}. */
    record Made(List<String> people, int[] person, int[] choice, double[][] covariates) {}

    /**
     * A cohort of places.
     *
     * @param since the tick in which each place's person arrived, or 0 if it is empty
     * @param tastes by alternative after the base and by place, less the population's mean and trend
     */
    public record People(int first, int[] since, double[][] tastes) {}

    private final PanelSpec spec;
    private final List<String> alternatives;
    private final PanelPopulation population;
    private final Covariates covariates;
    private final int[] positions;

    /** The covariate that rises with the taste: the first drawn column of numbers behind the utility, or −1. */
    private final int size;

    private final double[] start;
    private final long seed;

    /** False where the alternatives only stand in for those that an estimate will name. */
    private final boolean real;

    public PanelGame(PanelSpec spec, Plan plan, Parameters parameters) {
        this.spec = spec;
        alternatives = spec.played(parameters);
        spec.checkCount(alternatives);
        if (alternatives.size() < 2) {
            throw spec.setting()
                    .refuse(
                            "the simulation has no alternative but the base",
                            "List them, as in alternatives: [cash, card], and give each its slopes under 'parameters'");
        }
        start = parameters.get(spec.names(alternatives));
        real = spec.named().size() > 1
                || !parameters.values().keySet().equals(spec.example().values().keySet());
        population = new PanelPopulation(plan.setting(), alternatives, real);
        covariates = new Covariates(plan, Trips.SCHEMA.roles());
        covariates.checkConsumers();
        positions = covariates.positions(spec.utility());
        size = spec.utility().stream()
                .flatMap(column -> plan.formulas().sources(List.of(column)).stream())
                .filter(column ->
                        plan.setting().get(Covariates.KEY.name()).get(column).given()
                                && spec.formulas().levels().of(column).isEmpty())
                .mapToInt(covariates.names()::indexOf)
                .findFirst()
                .orElse(-1);
        seed = plan.seed();
    }

    @Override
    public List<Stage<Town, Integer, People>> stages() {
        return List.of(
                new Stage.Nature<>("period", (town, tick) -> {
                    town.tick = tick;
                    town.made.clear();
                }),
                new Stage.Consumers<>("trips", town -> people -> {
                    change(town, people);
                    Made made = shop(town, people);
                    return settled -> settled.made.add(made);
                }));
    }

    private void change(Town town, People people) {
        Draws moves = draws("arrivals and exits", town);
        Draws tastes = draws("tastes", town);
        double[][] own = people.tastes();
        for (int i = 0; i < people.since().length; i++) {
            long place = people.first() + (long) i;
            boolean stays = people.since()[i] > 0 && moves.uniform(2 * place) >= population.leaves(own[0][i]);
            boolean arrives = !stays && (town.tick == 1 || moves.uniform(2 * place + 1) < population.arrival);
            people.since()[i] = stays ? people.since()[i] : arrives ? town.tick : 0;
            for (int a = 0; a < own.length; a++) {
                double draw = tastes.normal(place * own.length + a);
                own[a][i] = stays
                        ? own[a][i] + population.drift * draw
                        : population.spread * draw + (a == 0 && town.tick > 1 ? population.newcomerTaste : 0);
            }
        }
    }

    private Made shop(Town town, People people) {
        Draws lengths = draws("trips", town);
        Draws shocks = draws("trip shocks", town);
        double[][] tastes = people.tastes();
        int[] counts = IntStream.range(0, people.since().length)
                .map(i -> people.since()[i] == 0
                        ? 0
                        : population.trips(
                                tastes[0][i],
                                town.tick - people.since()[i],
                                lengths.uniform(people.first() + (long) i)))
                .toArray();
        int total = Arrays.stream(counts).sum();
        Made made = new Made(
                new ArrayList<>(),
                new int[total],
                new int[total],
                new double[covariates.names().size()][total]);
        int sources = covariates.names().size() - covariates.computed().size();
        IntConsumer follow = covariates.computing(covariates.computed(), covariates.names(), made.covariates());
        List<IntToDoubleFunction> drawn = covariates.byAgent(town.number, town.tick);
        for (int i = 0, at = 0; i < counts.length; i++) {
            if (counts[i] > 0) {
                made.people().add("m" + town.number + "p" + (people.first() + i + 1) + "t" + people.since()[i]);
            }
            for (int trip = 0; trip < counts[i]; trip++, at++) {
                int address = (people.first() + i) * PanelPopulation.MOST_TRIPS + trip + 1;
                for (int k = 0; k < sources; k++) {
                    made.covariates()[k][at] = drawn.get(k).applyAsDouble(address);
                }
                if (size >= 0) {
                    made.covariates()[size][at] +=
                            population.sizeOnTaste * tastes[0][i] + population.sizeTrend * (town.tick - 1);
                }
                follow.accept(at);
                made.person()[at] = made.people().size() - 1;
                double best = spec.probit() ? 0 : gumbel(shocks, address, 0);
                for (int a = 0; a < tastes.length; a++) {
                    double utility = population.tastes[a]
                            + population.tasteTrend[a] * (town.tick - 1)
                            + tastes[a][i]
                            + (spec.probit() ? shocks.normal(address) : gumbel(shocks, address, a + 1));
                    for (int k = 0; k < positions.length; k++) {
                        utility += town.slopes[a * positions.length + k] * made.covariates()[positions[k]][at];
                    }
                    made.choice()[at] = utility > best ? a + 1 : made.choice()[at];
                    best = Math.max(best, utility);
                }
            }
        }
        return made;
    }

    private double gumbel(Draws shocks, long trip, int alternative) {
        return -Portable.log(-Portable.log(shocks.uniform(trip * alternatives.size() + alternative)));
    }

    private Draws draws(String purpose, Town town) {
        return Draws.of(seed, purpose).at(town.number, town.tick);
    }

    @Override
    public Move<Town> intervene(Intervention intervention, Parameters after) {
        if (real && intervention.sets()) {
            Parameters.parse(intervention.value()).allow(spec.names(alternatives));
        }
        double[] slopes = after.get(spec.names(alternatives));
        return town -> town.slopes = slopes;
    }

    @Override
    public Data rows(Town town) {
        List<String> people = new ArrayList<>();
        IntStream.Builder person = IntStream.builder();
        for (Made made : town.made) {
            int earlier = people.size();
            Arrays.stream(made.person()).forEach(own -> person.add(earlier + own));
            people.addAll(made.people());
        }
        List<Column> columns = new ArrayList<>(List.of(
                new Column.Labels(person.build().toArray(), people),
                new Column.Labels(choices(town).toArray(), alternatives)));
        IntStream.range(0, covariates.names().size())
                .forEach(k -> columns.add(new Column.Reals(town.made.stream()
                        .flatMapToDouble(made -> Arrays.stream(made.covariates()[k]))
                        .toArray())));
        return Data.of(new Table(
                Trips.TABLE,
                Stream.concat(Stream.of(PanelSpec.PERSON, "choice"), covariates.names().stream())
                        .toList(),
                columns));
    }

    private static IntStream choices(Town town) {
        return town.made.stream().flatMapToInt(made -> Arrays.stream(made.choice()));
    }

    @Override
    public double[] outcomes(Town town) {
        double[] counts = new double[alternatives.size()];
        choices(town).forEach(choice -> counts[choice]++);
        double all = Arrays.stream(counts).sum();
        return Arrays.stream(counts, 0, spec.named().size())
                .map(count -> count / all)
                .toArray();
    }

    @Override
    public int markets() {
        return population.markets;
    }

    @Override
    public int firms() {
        return 0;
    }

    @Override
    public int consumers() {
        return population.places;
    }

    @Override
    public Town market(int market) {
        return new Town(market, start);
    }

    @Override
    public Integer firm(int market, int firm) {
        return firm;
    }

    @Override
    public People cohort(int market, int first, int size) {
        return new People(first, new int[size], new double[alternatives.size() - 1][size]);
    }

    @Override
    public Footprint footprint() {
        long rows = (long) (population.places
                * (60 + population.trips * (16 + 8 * covariates.names().size())));
        return new Footprint(rows + 8L * population.places * alternatives.size(), rows);
    }

    @Override
    public Data saveMarket(Town town) {
        return Data.of();
    }

    @Override
    public Town restoreMarket(int market, Data saved, Parameters inForce) {
        return new Town(market, inForce.get(spec.names(alternatives)));
    }

    @Override
    public Table saveCohort(People people) {
        List<Column> columns = Stream.<Column>concat(
                        Stream.of(new Column.Integers(people.since().clone())),
                        Arrays.stream(people.tastes()).map(taste -> new Column.Reals(taste.clone())))
                .toList();
        return new Table(
                "consumers",
                IntStream.range(0, columns.size())
                        .mapToObj(k -> k == 0 ? "since" : "taste" + k)
                        .toList(),
                columns);
    }

    @Override
    public People restoreCohort(int market, int first, Table saved) {
        return new People(
                first,
                Arrays.stream(saved.numbers("since"))
                        .mapToInt(tick -> (int) tick)
                        .toArray(),
                saved.names().stream().skip(1).map(saved::numbers).toArray(double[][]::new));
    }
}
