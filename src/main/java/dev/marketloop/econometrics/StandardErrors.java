package dev.marketloop.econometrics;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Table;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The estimator option {@code se}: from the information, robust, or clustered by a column. */
public record StandardErrors(boolean sandwich, @Nullable String cluster) {
    private static final int FEW_CLUSTERS = 30;

    /** A warning, if these errors are clustered and there are this few clusters. */
    public Optional<String> fewClusters(int clusters) {
        return cluster != null && clusters < FEW_CLUSTERS
                ? Optional.of("There are only " + clusters + " clusters, so the intervals are likely too narrow.")
                : Optional.empty();
    }

    public static StandardErrors parse(Setting option) {
        if (option.isMap()) {
            return new StandardErrors(
                    true, option.allow("cluster").get("cluster").text());
        }
        if (option.is("cluster")) {
            throw option.refuse("'cluster' needs a column", "Write se: {cluster: market}");
        }
        return new StandardErrors(option.choice("information", "robust").equals("robust"), null);
    }

    /** Whether no cluster spans two markets. */
    public boolean withinMarkets() {
        return cluster == null || cluster.equals(Table.MARKET);
    }
}
