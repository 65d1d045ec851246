#include "bms/v1/analysis.pb.h"
#include "common/convert/fields.h"

namespace bms::common {
namespace {

void Copy(const ModelPosterior& posterior, v1::ModelPosterior* message) {
  message->set_none(posterior.none);
  message->set_mean(posterior.mean);
  message->set_covariance(posterior.covariance);
  message->set_both(posterior.both);
}

ModelPosterior PartOf(const v1::ModelPosterior& message) {
  return {message.none(), message.mean(), message.covariance(), message.both()};
}

void Copy(const LocationPosterior& location, v1::LocationPosterior* message) {
  Fill(message->mutable_indices(), location.indices);
  Fill(message->mutable_probabilities(), location.probabilities);
}

LocationPosterior PartOf(const v1::LocationPosterior& message) {
  return {ToVector(message.indices()), ToVector(message.probabilities())};
}

void Copy(const Moments& moments, v1::Moments* message) {
  message->set_row_count(moments.row_count);
  Fill(message->mutable_mean(), moments.mean);
  Fill(message->mutable_covariance(), moments.covariance);
}

Moments PartOf(const v1::Moments& message) {
  return {message.row_count(), ToVector(message.mean()),
          ToVector(message.covariance())};
}

}  // namespace

v1::DetectOptions ToMessage(const DetectOptions& options) {
  return MethodMessage<v1::DetectOptions>(options);
}

absl::StatusOr<DetectOptions> FromMessage(const v1::DetectOptions& message) {
  BMS_ASSIGN_OR_RETURN(DetectOptions options, MethodOf(message));
  if (message.has_min_shift()) options.min_shift = message.min_shift();
  options.min_shift_percent =
      If(message.has_min_shift_percent(), message.min_shift_percent());
  return options;
}

v1::DetectResponse ToMessage(const Detection& detection) {
  v1::DetectResponse message;
  for (const Change& change : detection.changes) {
    v1::Change& added = *message.add_changes();
    WriteShift(change, added);
    added.set_log_bayes_factor(change.log_bayes_factor);
    added.set_posterior(change.posterior);
  }
  message.set_profile(ToWire<v1::Profile>(detection.profile));
  message.set_window(detection.window);
  message.set_reading_count(detection.reading_count);
  message.set_missing_count(detection.missing_count);
  Fill(message.mutable_spike_indices(), detection.spike_indices);
  message.set_noise_sd(detection.noise_sd);
  Fill(message.mutable_cautions(), detection.cautions);
  for (const Event& event : detection.events) {
    v1::Event& added = *message.add_events();
    added = ToMessage(event, /*timed=*/false);
    added.clear_excerpt();
  }
  return message;
}

Detection FromMessage(const v1::DetectResponse& message) {
  Detection detection;
  for (const v1::Change& change : message.changes()) {
    Change& added = detection.changes.emplace_back();
    ReadShift(change, added);
    added.log_bayes_factor = change.log_bayes_factor();
    added.posterior = change.posterior();
  }
  detection.profile = FromWire<Profile>(message.profile());
  detection.window = message.window();
  detection.reading_count = message.reading_count();
  detection.missing_count = message.missing_count();
  detection.spike_indices = ToVector(message.spike_indices());
  detection.noise_sd = message.noise_sd();
  detection.cautions = ToVector(message.cautions());
  for (const v1::Event& event : message.events()) {
    detection.events.push_back(FromMessage(event));
  }
  return detection;
}

v1::ClassifyOptions ToMessage(const ClassifyOptions& options) {
  v1::ClassifyOptions message;
  message.set_training_draws(options.training_draws);
  message.set_importance_draws(options.importance_draws);
  message.set_seed(options.seed);
  message.set_recursive(options.recursive);
  message.set_keep_spikes(options.keep_spikes);
  return message;
}

ClassifyOptions FromMessage(const v1::ClassifyOptions& message) {
  ClassifyOptions options;
  options.training_draws = message.training_draws();
  options.importance_draws = message.importance_draws();
  options.seed = message.seed();
  options.recursive = message.recursive();
  options.keep_spikes = message.keep_spikes();
  return options;
}

v1::ClassifyResponse ToMessage(const Classification& classification) {
  v1::ClassifyResponse message;
  message.set_verdict(classification.verdict);
  message.set_model(ToWire<v1::ChangeModel>(classification.model));
  Copy(classification.arithmetic, message.mutable_arithmetic());
  Copy(classification.geometric, message.mutable_geometric());
  Copy(classification.median, message.mutable_median());
  Copy(classification.mean_location, message.mutable_mean_location());
  Copy(classification.covariance_location,
       message.mutable_covariance_location());
  Copy(classification.both_location, message.mutable_both_location());
  for (const ClassifiedChange& change : classification.changes) {
    v1::ClassifiedChange& added = *message.add_changes();
    added.set_index(change.index);
    added.set_model(ToWire<v1::ChangeModel>(change.model));
    added.set_probability(change.probability);
    Copy(change.before, added.mutable_before());
    Copy(change.after, added.mutable_after());
    Fill(added.mutable_channels(), change.channels);
  }
  message.set_row_count(classification.row_count);
  message.set_missing_count(classification.missing_count);
  Fill(message.mutable_spike_indices(), classification.spike_indices);
  Fill(message.mutable_cautions(), classification.cautions);
  Fill(message.mutable_constant_channels(), classification.constant_channels);
  Fill(message.mutable_channels(), classification.channels);
  return message;
}

Classification FromMessage(const v1::ClassifyResponse& message) {
  Classification result;
  result.verdict = message.verdict();
  result.model = FromWire<ChangeModel>(message.model());
  result.arithmetic = PartOf(message.arithmetic());
  result.geometric = PartOf(message.geometric());
  result.median = PartOf(message.median());
  result.mean_location = PartOf(message.mean_location());
  result.covariance_location = PartOf(message.covariance_location());
  result.both_location = PartOf(message.both_location());
  for (const v1::ClassifiedChange& change : message.changes()) {
    result.changes.push_back({.index = change.index(),
                              .model = FromWire<ChangeModel>(change.model()),
                              .probability = change.probability(),
                              .before = PartOf(change.before()),
                              .after = PartOf(change.after()),
                              .channels = ToVector(change.channels())});
  }
  result.row_count = message.row_count();
  result.missing_count = message.missing_count();
  result.spike_indices = ToVector(message.spike_indices());
  result.cautions = ToVector(message.cautions());
  result.constant_channels = ToVector(message.constant_channels());
  result.channels = ToVector(message.channels());
  return result;
}

}  // namespace bms::common
