/** Internal. The questions that every model has, intervals on answers, and their tables. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model.answer;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
