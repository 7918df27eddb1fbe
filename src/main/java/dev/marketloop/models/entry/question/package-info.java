/** The questions about one market, and about a merger. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.entry.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
