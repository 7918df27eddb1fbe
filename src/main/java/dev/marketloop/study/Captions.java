package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Unit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What a study says to its readers: its {@code title}, {@code notes}, {@code origin} and {@code units}. They change no number. */
public record Captions(String title, List<String> notes, Map<String, String> units) {
    public static final Captions NONE = new Captions("", List.of(), Map.of());

    /** The key under which {@code simulation.from} leaves an account of the fit, so that a manifest and a report keep it. */
    public static final String ORIGIN = "origin";

    public static Captions parse(Setting study) {
        Map<String, String> units = new LinkedHashMap<>();
        study.get("units")
                .allow(Unit.SYMBOLS)
                .entries()
                .forEach((symbol, name) -> units.put(symbol, name.text(symbol)));
        Setting notes = study.get("notes");
        return new Captions(
                study.get("title").text(""),
                Stream.concat(
                                (notes.isList() || !notes.given() ? notes.items() : List.of(notes)).stream(),
                                study.get(ORIGIN).items().stream())
                        .map(Setting::text)
                        .toList(),
                units);
    }
}
