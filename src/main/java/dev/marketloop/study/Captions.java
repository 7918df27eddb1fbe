package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Unit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a study says to its readers: its {@code title}, {@code notes} and {@code units}. They change no number. */
public record Captions(String title, List<String> notes, Map<String, String> units) {
    public static final Captions NONE = new Captions("", List.of(), Map.of());

    public static Captions parse(Setting study) {
        Map<String, String> units = new LinkedHashMap<>();
        study.get("units")
                .allow(Unit.SYMBOLS)
                .entries()
                .forEach((symbol, name) -> units.put(symbol, name.text(symbol)));
        Setting notes = study.get("notes");
        return new Captions(
                study.get("title").text(""),
                (notes.isList() || !notes.given() ? notes.items() : List.of(notes))
                        .stream().map(Setting::text).toList(),
                units);
    }
}
