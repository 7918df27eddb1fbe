package dev.marketloop.files.format;

import java.util.List;

/** Qualtrics writes the questions' wording under its header and, except in a workbook, a row of import ids under that. */
public final class Qualtrics {
    private Qualtrics() {}

    /** How many of the rows below this header are of those kinds, and so no data. */
    public static int extraHeaders(List<List<String>> rows, int header) {
        for (int below = 2; below > 0; below--) {
            if (header + below < rows.size()
                    && rows.get(header + below).stream().anyMatch(Qualtrics::importId)) {
                return below;
            }
        }
        return header + 1 < rows.size() && wording(rows.get(header), rows.get(header + 1)) ? 1 : 0;
    }

    /** The header's place, if the row that was taken for it is the wording, which may hold more of the expected names. */
    public static int header(List<List<String>> rows, int found) {
        boolean wording = found > 0
                && extraHeaders(rows, found - 1) > 0
                && rows.get(found - 1).stream().filter(cell -> !cell.isBlank()).count()
                        >= rows.get(found).size();
        return wording ? found - 1 : found;
    }

    private static boolean importId(String cell) {
        return cell.startsWith("{\"ImportId\"") || cell.startsWith("{'ImportId'");
    }

    private static boolean wording(List<String> header, List<String> row) {
        return (header.contains("ResponseId") && row.contains("Response ID"))
                || (header.contains("StartDate") && row.contains("Start Date"));
    }
}
