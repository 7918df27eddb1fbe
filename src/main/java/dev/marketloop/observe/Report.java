package dev.marketloop.observe;

import dev.marketloop.model.Value;
import dev.marketloop.study.Json;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The report: one HTML file that holds its styles, scripts and data. */
public final class Report {
    private static final Pattern PART = Pattern.compile(
            "<link rel=\"stylesheet\" href=\"static/([^\"]+)\" ?/?>|<script type=\"module\" src=\"static/([^\"]+)\"></script>|<script id=\"data\" type=\"application/json\"></script>");

    /** The end of an import of another of the page's modules. */
    private static final Pattern IMPORT = Pattern.compile(" from \"\\./([\\w.-]+)\";");

    private Report() {}

    public static String html(Value document) {
        // With no '<' left in the data, a user's text cannot close the element that holds it.
        String data = Json.line(document).replace("<", "\\u003c");
        return PART.matcher(PageFiles.text("report.html"))
                .replaceAll(part -> Matcher.quoteReplacement(
                        part.group(1) != null
                                ? "<style>" + PageFiles.text(part.group(1)) + "</style>"
                                : part.group(2) != null
                                        ? modules(part.group(2))
                                        : "<script id=\"data\" type=\"application/json\">" + data + "</script>"));
    }

    /** Browsers load no module from a file, so an import map holds each one as a data: URL. */
    private static String modules(String entry) {
        Map<String, Value> imports = new LinkedHashMap<>();
        embed(entry, imports);
        return "<script type=\"importmap\">" + Json.line(Value.fields().with("imports", new Value.Fields(imports)))
                + "</script><script type=\"module\">import \"" + entry + "\";</script>";
    }

    private static void embed(String name, Map<String, Value> imports) {
        if (imports.containsKey(name)) {
            return;
        }
        String source = PageFiles.text(name);
        // A data: URL has no folder to import from, so each import becomes a bare name.
        byte[] bytes = IMPORT.matcher(source).replaceAll(" from \"$1\";").getBytes(StandardCharsets.UTF_8);
        imports.put(
                name,
                new Value.Text(
                        "data:text/javascript;base64," + Base64.getEncoder().encodeToString(bytes)));
        IMPORT.matcher(source).results().forEach(found -> embed(found.group(1), imports));
    }
}
