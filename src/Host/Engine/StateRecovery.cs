using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>Gives a model the state that it had before, and tells the operator of all that did not carry over.</summary>
internal static class StateRecovery
{
    /// <summary>Restores a model that has not started yet.</summary>
    /// <exception cref="InputException">The log is damaged.</exception>
    public static void Restore(this HostedModel hosted, StoredLog log)
    {
        Model model = hosted.Engine.Model;
        Sequencer sequencer = hosted.Sequencer;
        StampMatch match = ModelStamp.Compare(log.Stamp, ModelStamp.Of(model));
        sequencer.Committed.Restore(log, isModelEdited: match is StampMatch.Other or StampMatch.EarlierReading);
        SetAsideChange[] setAside = sequencer.Committed.Read(inForce => inForce.AllSetAside.ToArray());

        // What was set aside is settled by a checkpoint, so that the next start finds the same.
        sequencer.OwesCheckpoint = log.NeedsCheckpoint || match != StampMatch.Same || setAside.Length > 0;

        if (log.Loss is { } loss)
            hosted.Notices.Add($"{log.Place}: {loss}");
        if (match == StampMatch.EarlierReading)
        {
            hosted.Notices.Add("its state was stored by an earlier release, which read its files differently. "
                + $"The updates up to {sequencer.Sequence} are kept, but whether the files have changed since cannot be checked");
        }
        else if (match == StampMatch.Other)
        {
            hosted.Notices.Add($"the model has changed from version {ModelStamp.VersionOf(log.Stamp)} to {model.Version}; "
                + "the changes in force are carried over by their ids");
        }

        if (setAside.Length > 0)
        {
            IEnumerable<string> some = ReadingReport.Abridge([.. setAside.Select(change => $"{change.Json}: {change.Reason}")]);
            hosted.Notices.Add($"stored changes that do not fit the model are set aside, {setAside.Length} in all: "
                + string.Join("; ", some));
        }
    }

    /// <summary>The state of a model that has stopped, for the model that takes its place and its store.</summary>
    public static StoredLog Export(this HostedModel hosted) =>
        new($"the state of {hosted.Name}", hosted.Sequencer.Committed.ToCheckpoint(), ModelStamp.Of(hosted.Engine.Model))
        {
            NeedsCheckpoint = hosted.Sequencer.OwesCheckpoint,
        };
}
