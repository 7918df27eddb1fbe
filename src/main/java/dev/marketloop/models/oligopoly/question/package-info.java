/** Internal. The oligopoly model's questions. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.oligopoly.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
