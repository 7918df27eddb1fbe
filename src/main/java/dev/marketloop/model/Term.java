package dev.marketloop.model;

import dev.marketloop.input.Setting;
import java.util.List;
import org.apiguardian.api.API;

/** A name that users type or read, what it means, and the keys that go with it. */
@API(status = API.Status.EXPERIMENTAL)
public record Term(String name, String meaning, List<String> keys, Unit unit) {
    public Term(String name, String meaning, List<String> keys) {
        this(name, meaning, keys, Unit.NONE);
    }

    public static Term of(String name, String meaning, String... keys) {
        return new Term(name, meaning, List.of(keys));
    }

    /** An outcome, which has a unit. */
    public static Term outcome(String name, Unit unit, String meaning) {
        return new Term(name, meaning, List.of(), unit);
    }

    public static List<String> names(List<Term> terms) {
        return terms.stream().map(Term::name).toList();
    }

    /** The term that a study's word names, or a refusal that offers the nearest. */
    public static Term find(List<Term> terms, Setting word) {
        List<String> names = names(terms);
        return terms.get(names.indexOf(word.oneOf(names)));
    }
}
