package example;

import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;

/** One tick: the customer in each place ends a spell. */
record SpellsGame(int markets, int consumers, long seed, double rate) implements SimpleGame<SpellsGame.Market> {
    static final class Market {
        final int number;
        final double[] lengths;
        double rate;
        int tick;

        Market(int number, int consumers, double rate) {
            this.number = number;
            this.lengths = new double[consumers];
            this.rate = rate;
        }
    }

    @Override
    public int firms() {
        return 0;
    }

    @Override
    public Market market(int number) {
        return new Market(number, consumers, rate);
    }

    @Override
    public List<Stage<Market, Integer, Places>> stages() {
        return List.of(
                new Stage.Nature<>("calendar", (market, tick) -> market.tick = tick),
                new Stage.Consumers<>("departures", market -> places -> leave(market, places)));
    }

    private Move<Market> leave(Market market, Places places) {
        Draws draws = Draws.of(seed, "spells").at(market.number, market.tick);
        double[] lengths = new double[places.size()];
        Arrays.setAll(lengths, i -> -Portable.log(draws.uniform(places.first() + (long) i)) / market.rate);
        return settled -> System.arraycopy(lengths, 0, settled.lengths, places.first(), lengths.length);
    }

    @Override
    public Move<Market> intervene(Intervention intervention, Parameters after) {
        double changed = after.get("rate");
        return market -> market.rate = changed;
    }

    @Override
    public Data rows(Market market) {
        return Data.of(new Table("spells", List.of("length"), List.of(new Column.Reals(market.lengths.clone()))));
    }

    @Override
    public double[] outcomes(Market market) {
        return new double[] {Averages.mean(market.lengths)};
    }

    @Override
    public Footprint footprint() {
        return new Footprint(100 + 16L * consumers, 8L * consumers);
    }

    /** Nothing but the rate outlasts a tick, and parameters are not saved. */
    @Override
    public Data saveMarket(Market market) {
        return Data.of();
    }

    @Override
    public Market restoreMarket(int number, Data saved, Parameters inForce) {
        return new Market(number, consumers, inForce.get("rate"));
    }
}
