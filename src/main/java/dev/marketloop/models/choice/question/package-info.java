/** Internal. The choice model's questions. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.choice.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
