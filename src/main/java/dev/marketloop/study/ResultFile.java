package dev.marketloop.study;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.input.TextReader;
import dev.marketloop.model.EarlierFit;
import dev.marketloop.model.Status;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The JSON that {@code fit --json} printed, and the estimator in it that {@code simulation.from} names. */
final class ResultFile {
    /** The version of the result's JSON that this reads. */
    static final int FORMAT = 1;

    private static final int MOST_BYTES = 100_000_000;

    private static final int MOST_LISTED = 30;

    private static final String MAKE = "Make it with 'marketloop fit STUDY --json > RESULT.json'";

    private final Setting from;
    private final String name;
    private final Setting result;
    private final String estimator;
    private final Setting fit;

    ResultFile(Setting from, Path folder) {
        this.from = from;
        Setting file = from.isMap() ? from.allow("file", "estimator").get("file") : from;
        name = Spelling.printable(file.text());
        result = parse(text(StudyText.path(folder, file)));
        List<String> estimators = List.copyOf(result.get("estimates").entries().keySet());
        if (estimators.isEmpty()) {
            throw from.refuse(name + " holds no estimates, as after 'solve'", MAKE);
        }
        estimator = from.isMap() && from.get("estimator").given()
                ? from.get("estimator").oneOf(estimators)
                : estimators.get(0);
        fit = result.get("estimates").get(estimator);
    }

    String model() {
        return result.get("model").text();
    }

    String name() {
        return name;
    }

    EarlierFit converged() {
        String status = fit.get("status").text();
        if (!status.equals(Status.CONVERGED.label())) {
            throw from.refuse(
                    "the status of " + title() + " is " + Spelling.quote(status) + ", so its numbers are no estimates",
                    "Fit again until it converges, or name another estimator, as in from: {file: " + name
                            + ", estimator: NAME}");
        }
        Map<String, Setting> estimates = new LinkedHashMap<>();
        fit.get("parameters").entries().forEach((parameter, entry) -> {
            if (entry.get("estimate").given()) {
                estimates.put(parameter, entry.get("estimate"));
            }
        });
        return new EarlierFit(from, title(), model(), estimates, fit.get("statistics"));
    }

    /** The fit's estimates in a sentence. */
    String summary() {
        return "The simulation is made from " + title() + ", a fit of " + model()
                + ", with standard errors in parentheses: "
                + fit.get("parameters").entries().entrySet().stream()
                        .filter(entry -> entry.getValue().get("estimate").isNumber())
                        .limit(MOST_LISTED)
                        .map(entry -> Spelling.printable(entry.getKey()) + " "
                                + Decimals.rounded(
                                        entry.getValue().get("estimate").number(), 4)
                                + (entry.getValue().get("se").isNumber()
                                        ? " ("
                                                + Decimals.rounded(
                                                        entry.getValue()
                                                                .get("se")
                                                                .number(),
                                                        3) + ")"
                                        : ""))
                        .collect(Collectors.joining(", "))
                + (fit.get("parameters").entries().size() > MOST_LISTED ? ", and more." : ".");
    }

    /** The fit's warnings, which also apply to any simulation from it. */
    List<String> doubts() {
        List<String> doubts = new ArrayList<>();
        fit.get("warnings")
                .items()
                .forEach(warning ->
                        doubts.add("The fit warned: " + warning.text().replaceAll("\\p{Cntrl}", " ")));
        List<String> sets = fit.get("parameters").entries().entrySet().stream()
                .filter(entry -> entry.getValue().get("set").given())
                .map(entry -> Spelling.printable(entry.getKey()))
                .toList();
        if (!sets.isEmpty()) {
            doubts.add("The fit only bounds " + String.join(", ", sets)
                    + ". Its 'estimate' is one point of the set, and others fit as well.");
        }
        return doubts;
    }

    private String title() {
        return Spelling.quote(estimator) + " in " + name;
    }

    private String text(Path file) {
        if (!Files.exists(file) || Files.isDirectory(file)) {
            throw from.refuse("there is no file " + file, "The path is relative to the study. " + MAKE);
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MOST_BYTES + 1);
            if (bytes.length > MOST_BYTES) {
                throw from.refuse(
                        name + " is over 100 MB", MAKE + ", adding --set 'questions=[]' to leave out long answers");
            }
            // JSON has tabs only between its tokens, where YAML allows none.
            return TextReader.text(bytes, file.toString()).replace("\ufeff", "").replace('\t', ' ');
        } catch (IOException e) {
            throw from.refuse(name + " cannot be read (" + e + ")", "Check its permissions");
        }
    }

    /**
     * Drops the covariances, which grow with the square of the parameters and are not needed here. Other values keep their line
     * numbers.
     */
    private static String withoutCovariances(String text) throws IOException {
        StringBuilder kept = new StringBuilder();
        int copied = 0;
        try (JsonParser json = new JsonFactory().createParser(text.toCharArray())) {
            while (json.nextToken() != null) {
                if (json.isExpectedStartObjectToken()
                        && "covariance".equals(json.currentName())
                        && json.getParsingContext().getNestingDepth() == 4) {
                    int open = (int) json.currentLocation().getCharOffset();
                    int line = json.currentLocation().getLineNr();
                    json.skipChildren();
                    kept.append(text, copied, open)
                            .append("\n".repeat(json.currentLocation().getLineNr() - line));
                    copied = (int) json.currentLocation().getCharOffset() - 1;
                }
            }
        }
        return kept.append(text, copied, text.length()).toString();
    }

    private Setting parse(String text) {
        if (!text.stripLeading().startsWith("{")) {
            throw from.refuse(name + (text.isBlank() ? " is empty" : " is not a result in JSON"), MAKE);
        }
        Setting parsed;
        try {
            parsed = YamlText.parse(withoutCovariances(text), name);
        } catch (InputException | IOException e) {
            throw from.refuse(
                    name + " is not a result in JSON: it is cut short, mixed with other text, or has too many values",
                    MAKE + ", adding --set 'questions=[]' if its answers are long");
        }
        Setting format = parsed.get("format");
        if (!format.given()
                || format.isMap()
                || format.isList()
                || !format.text().matches("[1-9]\\d{0,8}")) {
            throw from.refuse(name + " is not a result of marketloop", MAKE);
        }
        if (format.number() > FORMAT) {
            throw from.refuse(
                    name + " has format " + format.text() + ", and this version reads format " + FORMAT,
                    "Use the newer marketloop that wrote it, or fit again with this one");
        }
        if (!parsed.get("model").given() || !parsed.get("estimates").isMap()) {
            throw from.refuse(name + " is not the result of a fit or a run", MAKE);
        }
        return parsed;
    }
}
