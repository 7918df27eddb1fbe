package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Value;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** One market in one tick: who is in, at what price, and who is switching to whom. */
public final class MarketCloseUp {
    private MarketCloseUp() {}

    /** With no {@code names}, the firms go by their numbers. */
    public static List<Exhibit> of(Data market, List<String> names) {
        Table offers = market.table(OligopolyTables.OFFERS.name());
        Table choices = market.table(OligopolyTables.CHOICES.name());
        int firms = offers.rows();
        double[][] moves = new double[firms + 1][firms + 1];
        double[] customers = new double[firms + 1];
        Column from = choices.column("from");
        Column to = choices.column("to");
        Column count = choices.column("count");
        for (int row = 0; row < choices.rows(); row++) {
            moves[(int) from.number(row)][(int) to.number(row)] += count.number(row);
            customers[(int) to.number(row)] += count.number(row);
        }
        boolean[] active = offers.flags("active");
        boolean[] wasActive = offers.flags("was_active");
        boolean[] barred = offers.flags("barred");
        boolean named = names.size() == firms;
        IntFunction<String> name = number -> named ? names.get(number - 1) : Integer.toString(number);
        List<List<Value>> rows = new ArrayList<>();
        for (int j = 0; j < firms; j++) {
            String status =
                    active[j] ? wasActive[j] ? "in" : "entered" : barred[j] ? "barred" : wasActive[j] ? "left" : "out";
            rows.add(List.of(
                    new Value.Text(name.apply(j + 1)),
                    new Value.Text(name.apply((int) offers.column("owner").number(j))),
                    new Value.Text(status),
                    new Value.Real(offers.column("price").number(j)),
                    new Value.Count((long) customers[j + 1])));
        }
        List<String> providers = IntStream.rangeClosed(0, firms)
                .mapToObj(j -> j == 0 ? "none" : (named ? "" : "firm ") + name.apply(j))
                .toList();
        return List.of(
                new Exhibit.Rows(
                        "Who is in, and at what price", List.of("firm", "owner", "status", "price", "customers"), rows),
                new Exhibit.Bars("Customers", providers, customers),
                new Exhibit.Matrix("Who is switching to whom", "from", "to", providers, providers, moves));
    }
}
