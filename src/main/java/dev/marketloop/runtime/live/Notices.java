package dev.marketloop.runtime.live;

import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Tells the user of conditions that are polled, without repeating a message. */
final class Notices {
    private final Consumer<String> say;
    private final Set<String> said = new HashSet<>();
    private boolean lasting;

    Notices(Consumer<String> say) {
        this.say = say;
    }

    void once(String note) {
        if (said.add(note)) {
            say.accept(note);
        }
    }

    /** Says it when it begins, and again only after it has ended. */
    void whileItLasts(Optional<String> note) {
        if (!lasting) {
            note.ifPresent(say);
        }
        lasting = note.isPresent();
    }
}
