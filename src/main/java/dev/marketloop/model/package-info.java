/**
 * Internal. What a model is (a game, estimators and questions over arrays), the plain loop that plays any game, and
 * the questions that work for every model. Nothing here or below it knows of actors, Kafka, meters or files.
 */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
