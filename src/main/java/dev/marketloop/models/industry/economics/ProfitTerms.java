package dev.marketloop.models.industry.economics;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What a firm's profit is made of. Each column is {@code const} or a state column. */
public record ProfitTerms(List<String> shared, List<String> byFirm, Rivals rivals, boolean scrap) {
    public static final String RIVALS = "profit.rivals";
    public static final String RIVAL = "rival.";
    public static final String NEW = "profit.new";
    public static final String SCRAP = "profit.scrap";

    public enum Rivals {
        LOG,
        LINEAR,
        BY_FIRM
    }

    /** The parameters, in the order in which {@link DynamicGame#payoffs} reads them. A firm alone has none for rivals. */
    public List<String> names(List<String> firms) {
        List<String> names = new ArrayList<>();
        firms.forEach(firm -> byFirm.forEach(column -> names.add(firm + "." + column)));
        shared.forEach(column -> names.add("profit." + column));
        if (firms.size() != 1) {
            names.addAll(rivalNames(firms));
        }
        names.addAll(scrap ? List.of(NEW, SCRAP) : List.of(NEW));
        return names;
    }

    /** Those that a study may give. */
    public List<String> accepted(List<String> firms) {
        return Stream.concat(names(firms).stream(), rivalNames(firms).stream())
                .distinct()
                .toList();
    }

    private List<String> rivalNames(List<String> firms) {
        return rivals == Rivals.BY_FIRM
                ? firms.stream().map(firm -> RIVAL + firm).toList()
                : List.of(RIVALS);
    }
}
