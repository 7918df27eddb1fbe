package dev.marketloop.models.shares.question;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.shares.data.SharesProducts;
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

    /** What each row's cost is multiplied by: the merging firms', or with no merger all. */
    final double[] factors;

    final List<String> notes = new ArrayList<>();

    private final int[] heads;
    private final double factor;
    private final boolean joined;

    MergerOwnership(SharesProducts products, Setting keys) {
        products.firmIds.labels().forEach(firms::code);
        int known = firms.size();
        int[] parents = IntStream.range(0, known).toArray();
        merging = new boolean[known];
        keys.get("owners").entries().forEach((firm, buyer) -> {
            int seller = find(firms, firm, buyer);
            parents[seller] = find(firms, buyer.text(), buyer);
            if (parents[seller] == seller) {
                throw buyer.refuse("a firm cannot join itself", "Name another firm, or remove the entry");
            }
            merging[seller] = true;
            merging[parents[seller]] = true;
        });
        heads = IntStream.range(0, known)
                .map(firm -> head(parents, firm, keys.get("owners")))
                .toArray();
        owners = Arrays.stream(products.firms).map(firm -> heads[firm]).toArray();
        factor = keys.get("cost_factor").number(1);
        joined = keys.get("owners").given();
        factors = Arrays.stream(products.firms).mapToDouble(this::factor).toArray();
        keys.get("divest").entries().forEach((product, buyer) -> {
            int owner = owner(buyer);
            IntStream.range(0, owners.length)
                    .filter(ChangedProducts.named(products.table, buyer.as(product)))
                    .forEach(row -> {
                        owners[row] = owner;
                        factors[row] = joined ? 1 : factor;
                    });
        });
    }

    /** What this firm's costs are multiplied by. */
    double factor(int firm) {
        return !joined || (firm < merging.length && merging[firm]) ? factor : 1;
    }

    /** That of a firm's products. A name that the data lack is a new firm's. */
    int owner(Setting firm) {
        int known = firms.size();
        int code = firms.code(firm.text());
        if (code >= known) {
            notes.add("The firm " + Spelling.quote(firm.text()) + " is not in the data, and is taken as a new firm.");
        }
        return code < heads.length ? heads[code] : code;
    }

    static int find(Ids firms, String firm, Setting place) {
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
