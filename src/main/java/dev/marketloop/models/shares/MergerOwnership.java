package dev.marketloop.models.shares;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Who owns each row after a merger and its remedy. */
final class MergerOwnership {
    /** The data's firms, and then any new buyers. */
    final Ids firms = new Ids();

    final int[] owners;

    /** By firm of the data. */
    final boolean[] merging;

    /** What each row's cost is multiplied by. */
    final double[] factors;

    final List<String> notes = new ArrayList<>();

    MergerOwnership(SharesProducts products, Setting keys) {
        products.requireFirms("'merger'");
        products.firmIds.labels().forEach(firms::code);
        int known = firms.size();
        int[] parents = IntStream.range(0, known).toArray();
        merging = new boolean[known];
        keys.get("owners").entries().forEach((firm, buyer) -> {
            int seller = find(firm, buyer);
            parents[seller] = find(buyer.text(), buyer);
            if (parents[seller] == seller) {
                throw buyer.refuse("a firm cannot join itself", "Name another firm, or remove the entry");
            }
            merging[seller] = true;
            merging[parents[seller]] = true;
        });
        int[] heads = IntStream.range(0, known)
                .map(firm -> head(parents, firm, keys.get("owners")))
                .toArray();
        owners = Arrays.stream(products.firms).map(firm -> heads[firm]).toArray();
        double factor = keys.get("cost_factor").number(1);
        factors = Arrays.stream(products.firms)
                .mapToDouble(firm -> merging[firm] ? factor : 1)
                .toArray();
        keys.get("divest").entries().forEach((product, buyer) -> {
            Column names = products.table.column(SharesProducts.PRODUCT);
            int[] rows = IntStream.range(0, owners.length)
                    .filter(row -> names.text(row).equals(product))
                    .toArray();
            if (rows.length == 0) {
                throw buyer.refuse(
                        "the data have no product " + Spelling.quote(product),
                        Spelling.suggest(
                                product,
                                IntStream.range(0, owners.length)
                                        .mapToObj(names::text)
                                        .distinct()
                                        .toList()));
            }
            int code = firms.code(buyer.text());
            if (code >= known) {
                notes.add("The buyer of " + Spelling.quote(product) + ", " + Spelling.quote(buyer.text())
                        + ", is not in the data, and is taken as a new firm.");
            }
            for (int row : rows) {
                owners[row] = code < known ? heads[code] : code;
                factors[row] = 1;
            }
        });
    }

    private int find(String firm, Setting place) {
        int code = firms.find(firm);
        if (code < 0) {
            throw place.refuse("the data have no firm " + Spelling.quote(firm), Spelling.suggest(firm, firms.labels()));
        }
        return code;
    }

    private static int head(int[] parents, int firm, Setting place) {
        int head = firm;
        for (int steps = 0; parents[head] != head; steps++) {
            if (steps == parents.length) {
                throw place.refuse(
                        "these firms join each other in a circle",
                        "Leave out the firm that the others join, as in {2: 1, 3: 1}");
            }
            head = parents[head];
        }
        return head;
    }
}
