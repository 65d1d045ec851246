#include "live/watcher.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "live/repeats.h"

namespace bms {
namespace {

// Blocks are made, and the noise is listened to, on a beat of so many places.
constexpr int64_t kBeat = Cusums::kBeat;
constexpr int64_t kStride = Cusums::kMostValues;
// The latest readings are kept one by one until a drift has been told.
constexpr int64_t kLatest = kDriftReadings * 3 / 2;
// A quiet stream is next examined after so many times its level's age, and
// after so many readings at most.
constexpr int64_t kQuietGrowth = 3;
constexpr int64_t kLongestQuiet = 16'384;
// A warning stays open until its z² is this much below its bar, and is looked
// at so many times while its age doubles.
constexpr double kWarningSlack = 9;
constexpr int64_t kWarningLooks = 8;
// A short, faint level shows its end only after as many readings again, so its
// onset is kept in mind for so many of a change's waits.
constexpr int64_t kOnsetWaits = 3;
// The first examination needs a level on either side of a change.
constexpr int64_t kFirstLook =
    int64_t{2} * kShortestLevel + Guard::kLongestReach;

}  // namespace

RobustWatcher::RobustWatcher(const Calibration& calibration, History& history,
                             const Handover& handover)
    : settings_(calibration),
      scorer_(calibration.prior),
      history_(history),
      reporter_(history, settings_, scorer_, handover.last_warning_index),
      now_(history.end()),
      due_(handover.start + kFirstLook),
      spike_count_(handover.spike_count) {
  history.SetMesh({calibration.repeats, calibration.error_code.value_or(NAN),
                   2 * calibration.spike_limit});
  belief_.noise = settings_.curve;
  belief_.StartAt(handover.start);
  belief_.noise_start = handover.start;
  belief_.onset = handover.suspect.value_or(kNever);
  Tune();
}

void RobustWatcher::AdoptWarning(int64_t place, double sign) {
  belief_.onset = std::min(belief_.onset, place);
  reporter_.AdoptWarning(place, sign);
}

void RobustWatcher::Tune() {
  clip_ = settings_.Clip(belief_.noise);
  lookout_.Tune(settings_, belief_.noise);
}

void RobustWatcher::Run(std::vector<Event>& events) {
  while (now_ < history_.end()) {
    const bool stirred = Advance(
        std::clamp(due_, now_ + 1, std::min(history_.end(), now_ + kStride)));
    Condense();
    if (stirred) Suspect(events);
    if (now_ >= due_) Examine(false, events);
  }
}

bool RobustWatcher::Advance(int64_t stop) {
  NoiseAlarm ahead = noise_alarm_;
  const int64_t loud = ListenToNoise(stop, ahead);
  stop = std::min(stop, loud);
  const int64_t taken =
      watching_ != 0
          ? lookout_.Watch(history_.Raw(now_, stop), now_, belief_.piece_start)
          : 0;
  if (taken > 0 && now_ + taken < stop) {
    stop = now_ + taken;
    ListenToNoise(stop, noise_alarm_);
  } else {
    noise_alarm_ = ahead;
  }
  now_ = stop;
  if (loud == now_) due_ = std::min(due_, now_ + settings_.rules.settle());
  return taken > 0;
}

// A beat's steps are those up to its last reading.
int64_t RobustWatcher::ListenToNoise(int64_t stop, NoiseAlarm& alarm) const {
  const int64_t first =
      std::max(now_, history_.guard_begin() + kBeat + 1) / kBeat + 1;
  const int64_t count = stop / kBeat + 1 - first;
  if (count <= 0) return kNever;
  const NoiseCurve& noise = belief_.noise;
  std::array<BlockSums, kStride / kBeat> sums;
  const int64_t begin = (first - 1) * kBeat - 1;
  SumBlocks(history_.Raw(begin, stop).data(), kBeat,
            std::max(NoiseAlarm::kStepCap * noise.sd, 2 * noise.grain),
            std::span(sums).first(count));
  const double per_power = 1 / (noise.sd * noise.sd);
  const double doubt = PowerDoubt(noise.grain / noise.sd, 1) / PowerDoubt(0, 1);
  for (int64_t i = 0; i < count; ++i) {
    if (alarm.Add(std::min(sums[i].power * per_power, 1e30), doubt))
      return (first + i) * kBeat;
  }
  return kNever;
}

// A block's power is that about the slope that the readings are on.
void RobustWatcher::Condense() {
  const int64_t latest = std::max<int64_t>(
      kLatest,
      int64_t{2} * std::max(settings_.window, settings_.rules.settle()) +
          kBeat);
  const Guard guard = settings_.GuardFor(belief_.noise);
  const double slope = belief_.told.slope == 0 ? 0 : belief_.piece_slope;
  for (;;) {
    const int64_t begin = history_.blocks_end();
    const int64_t count =
        std::min(now_ / kBeat * kBeat - latest - begin, kStride) / kBeat;
    if (count <= 0) return;
    std::array<double, kStride + 1> guarded;
    guarded[count * kBeat] = 0;
    const int64_t held = KeepFrom();
    spike_count_ += guard.Apply(history_.Raw(held, now_), begin - held,
                                begin - held + count * kBeat, guarded.data());
    for (int64_t i = 0; slope != 0 && i < count * kBeat; ++i) {
      if (begin + i / kBeat * kBeat >= belief_.start)
        guarded[i] -=
            slope * (static_cast<double>(i % kBeat) - (kBeat - 1) / 2.0);
    }
    std::array<BlockSums, kStride / kBeat> sums;
    SumBlocks(guarded.data(), kBeat, guard.StepLimit(),
              std::span(sums).first(count));
    history_.Condense(std::span(sums).first(count), kBeat);
  }
}

Scene RobustWatcher::See(int64_t from, bool closing) const {
  return {history_,
          from,
          now_,
          closing,
          settings_.GuardFor(belief_.noise),
          belief_.noise,
          belief_.moves};
}

Describer RobustWatcher::DescriberOf(const Scene& scene) const {
  return {scene.track(), [&scene](int point) { return scene.MarkOf(point); },
          static_cast<int>(history_.mesh().repeats), scorer_};
}

Sighting RobustWatcher::LookAt(const Scene& scene) const {
  return Look(scene, scene.track().BoundFrom(belief_.piece_start),
              belief_.piece_slope != 0, belief_.noise, settings_.rules.shortest,
              clip_);
}

void RobustWatcher::RestartLookout(const Scene& scene) {
  const Track& track = scene.track();
  const int from = track.BoundFrom(belief_.piece_start);
  const int to = track.size();
  watching_ = from < to ? 1 : 0;
  if (from == to) return;
  if (belief_.piece_slope != 0)
    belief_.piece_slope = track.LineOf(from, to).slope() * track.unit();
  const int first = track.Towards(
      to, belief_.noise.Best(track.Count(from, to), kBeat).left, from);
  lookout_.Restart(now_, track.Place(to),
                   track.Reading(first, to) +
                       belief_.piece_slope * track.Count(first, to) / 2,
                   belief_.piece_slope);
}

void RobustWatcher::Suspect(std::vector<Event>& events) {
  const Scene scene = See(belief_.piece_start);
  const Sighting sighting = LookAt(scene);
  if (sighting.z2 < settings_.bars.warning) {
    if (belief_.piece_slope != 0) RestartLookout(scene);
    lookout_.Ease();
    return;
  }
  const int64_t place = scene.track().Place(sighting.onset);
  // A move that is being watched already has its time.
  if (reporter_.warning_sign() == 0 || place > belief_.onset + kBeat ||
      place < belief_.onset - kBeat)
    due_ =
        std::min(due_, place + settings_.rules.settle() + Guard::kLongestReach);
  belief_.onset = std::min(belief_.onset, place);
  watching_ = 0;
  Event warning = DescriberOf(scene).At(EventKind::kWarning, sighting.onset,
                                        sighting.z2, settings_.bars.warning);
  // The latest readings were clipped, and spikes may be among them.
  const std::span<const double> since = scene.Raw(sighting.onset);
  const double median = Median(since);
  SetLevels(sighting.before,
            std::ssize(since) < kBeat &&
                    (median - sighting.before) * sighting.shift > 0
                ? median
                : sighting.before + sighting.shift,
            warning);
  if (settings_.rules.IsWorthTelling(warning.level_before, warning.shift))
    reporter_.Report(std::move(warning), place, belief_.noise, now_, events);
}

void RobustWatcher::Examine(bool closing, std::vector<Event>& events) {
  if (!closing && FollowRepeats(events)) return;
  const Scene scene =
      See(std::min(belief_.start, belief_.noise_start), closing);
  if (!closing && FollowErrorCode(scene)) return;
  const NoiseCurve noise = belief_.noise;
  const int64_t piece_start = belief_.piece_start;
  Verdict verdict =
      Judge(scene, DescriberOf(scene), settings_, closing, belief_);
  if (belief_.noise != noise) Tune();
  if (belief_.noise.sd != noise.sd) noise_alarm_ = {};
  for (Finding& finding : verdict.findings)
    reporter_.Report(std::move(finding.event), finding.place, belief_.noise,
                     now_, events);

  const int64_t age = now_ - belief_.piece_start;
  due_ = std::min(
      verdict.due + Guard::kLongestReach,
      now_ + std::clamp(kQuietGrowth * age, int64_t{2} * kBeat, kLongestQuiet));
  // What has not amounted to a move stays suspect until it has clearly faded.
  if (!verdict.moving && belief_.onset != kNever &&
      LookAt(scene).z2 >= settings_.bars.warning - kWarningSlack) {
    due_ = std::min(
        due_, now_ + std::max(kBeat, (now_ - belief_.onset) / kWarningLooks));
  } else if (!verdict.moving) {
    reporter_.Retract(belief_.noise, now_, events);
    if (now_ - belief_.onset > kOnsetWaits * settings_.rules.settle())
      belief_.onset = kNever;
    if (belief_.onset != kNever)
      due_ =
          std::min(due_, now_ + (kOnsetWaits - 1) * settings_.rules.settle());
  }
  if (watching_ == 0 || belief_.piece_start != piece_start ||
      belief_.piece_slope != 0)
    RestartLookout(scene);
}

bool RobustWatcher::FollowRepeats(std::vector<Event>& events) {
  const std::optional<RepeatChange> change =
      FindRepeatChange(history_, now_, settings_);
  if (!change) return false;
  Sieve::Mesh mesh = history_.mesh();
  const int64_t from =
      std::min(std::max(belief_.start + 1, change->place), now_ - 1);
  // The steps shrink too, which may have been told already.
  if (belief_.noise_start + settings_.rules.settle() < change->place &&
      change->z2 >= settings_.bars.noise) {
    Event event = StartEvent(EventKind::kNoise, history_.MarkOf(from),
                             history_.MarkOf(from - 1).axis());
    const double level = Median(history_.Raw(from, now_));
    SetLevels(level, level, event);
    event.noise_before = event.noise_after = belief_.noise.sd;
    event.correlation_before = 1 - 1.0 / mesh.repeats;
    event.correlation_after = 1 - 1.0 / change->repeats;
    event.log_r = scorer_.LogScore(change->z2);
    event.log_c = scorer_.LogC(settings_.bars.noise);
    reporter_.Report(std::move(event), from, belief_.noise, now_, events);
  }
  belief_.noise_start = from;
  belief_.noise = settings_.curve;
  Tune();
  mesh.repeats = change->repeats;
  Resift(from, mesh);
  return true;
}

bool RobustWatcher::FollowErrorCode(const Scene& scene) {
  Sieve::Mesh mesh = history_.mesh();
  if (!scene.error_code() || *scene.error_code() == mesh.code) return false;
  mesh.code = *scene.error_code();
  mesh.code_distance = 2 * settings_.GuardFor(belief_.noise).limit;
  Resift(
      std::min(now_ - 1, std::max(belief_.start + 1,
                                  history_.blocks_end() + History::kLeastRaw)),
      mesh);
  return true;
}

void RobustWatcher::Resift(int64_t from, const Sieve::Mesh& mesh) {
  history_.Resift(from, now_, mesh);
  now_ = history_.end();
  belief_.Renumber(from, now_);
  watching_ = 0;
  due_ = now_ + 1;
}

void RobustWatcher::Finish(std::vector<Event>& events) {
  Examine(true, events);
  reporter_.Retract(belief_.noise, now_, events);
  belief_.AddMove({now_, now_});
  belief_.StartAt(now_);
  watching_ = 0;
  due_ = now_ + kFirstLook;
}

Handover RobustWatcher::HandOver(std::vector<Event>& events) {
  reporter_.Retract(belief_.noise, now_, events);
  Handover handover = {belief_.start, std::nullopt,
                       reporter_.last_warning_index(), spike_count_};
  if (belief_.onset != kNever) handover.suspect = belief_.onset;
  return handover;
}

void RobustWatcher::StartLevel(Stretch indices) {
  const int64_t place = history_.PlaceOf(indices.end);
  if (belief_.told.slope != 0 || place <= belief_.start) return;
  std::vector<Event> unsaid;
  reporter_.Retract(belief_.noise, now_, unsaid);
  belief_.AddMove({history_.PlaceOf(indices.begin), place});
  belief_.StartAt(place);
  watching_ = 0;
  due_ = std::max(now_ + 1, place + kFirstLook);
}

Glance RobustWatcher::glance() const {
  Glance glance = {&belief_.noise, std::nullopt, reporter_.warning_sign() != 0,
                   belief_.told.slope != 0, belief_.stuck};
  if (belief_.onset < now_)
    glance.onset =
        history_.MarkOf(std::max(belief_.onset, history_.blocks_end())).index;
  return glance;
}

void RobustWatcher::Describe(DetectorStatus& status) const {
  const NoiseCurve& noise = belief_.noise;
  const Guard guard = settings_.GuardFor(noise);
  const int64_t held = KeepFrom();
  const int64_t first = history_.blocks_end();
  status.spike_count = spike_count_;
  if (now_ - held > 2 * int64_t{guard.reach}) {
    // Until a reading follows them, the last few may be the start of a change.
    const int64_t end =
        std::max(first, belief_.start == now_ ? now_ : now_ - guard.reach);
    std::vector<double> guarded(end - first);
    status.spike_count += guard.Apply(history_.Raw(held, now_), first - held,
                                      end - held, guarded.data());
    const size_t window = settings_.window;
    if (guarded.size() >= window)
      status.level = Mean(std::span(guarded).last(window));
    if (guarded.size() >= 2 * window) {
      status.score =
          std::abs(*status.level -
                   Mean(std::span(guarded).last(2 * window).first(window))) /
          settings_.Threshold(belief_.noise, window);
    }
  }
  const Sieve::Mesh& mesh = history_.mesh();
  status.noise_sd = noise.sd;
  status.correlation = noise.Correlation();
  status.repeats = static_cast<int>(mesh.repeats);
  if (!std::isnan(mesh.code)) status.error_code = mesh.code;
  if (now_ >= kDriftReadings)
    status.noise_ratio =
        belief_.stuck ? 0 : std::min(noise.sd / settings_.curve.sd, 1e6);
  if (belief_.told.slope != 0) {
    status.slope =
        (belief_.piece_slope != 0 ? belief_.piece_slope : belief_.told.slope) /
        static_cast<double>(mesh.repeats);
  }
  if (reporter_.warning_sign() != 0)
    status.open_warning_index = reporter_.last_warning_index();
}

// Format 2 lacks the last two of these tags, so it starts with an examination.
bool RobustWatcher::Transfer(Archive& archive) {
  Sieve::Mesh mesh = history_.mesh();
  archive(63, spike_count_);
  archive(124, mesh.repeats);
  archive(125, mesh.code);
  archive(126, mesh.code_distance);
  archive(67, due_);
  archive(68, watching_);
  if (!belief_.Transfer(archive, now_) || mesh.repeats < 1 ||
      mesh.repeats > kMostRepeats || std::isinf(mesh.code))
    return false;
  if (archive.reading()) {
    history_.SetMesh(mesh);
    Tune();
  }
  return reporter_.Transfer(archive) && lookout_.Transfer(archive) &&
         noise_alarm_.Transfer(archive) && spike_count_ >= 0 &&
         spike_count_ <= now_ && due_ >= 0 &&
         due_ <= now_ + kLongestQuiet + kMaxWindow;
}

}  // namespace bms
