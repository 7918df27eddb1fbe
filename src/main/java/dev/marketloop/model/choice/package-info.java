/** Internal. Conditional logit on data of who chose what, among which alternatives. See docs/models/choice.md. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model.choice;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
