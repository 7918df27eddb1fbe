/** The set estimators, and those that take entry as given. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.entry.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
