using Mesoscope.Studies.Files;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Kinds;

/// <summary>
/// One kind of question, asked at one point of an experiment. It plans jobs and reads their outputs, and runs nothing.
/// </summary>
internal interface IStudy
{
    /// <summary>The rounds of jobs. Each has run before the next is asked for, so a search can read its earlier rounds.</summary>
    IEnumerable<Round> Plan(Func<JobKey, JobOutput> outputOf);

    /// <summary>What the jobs show, once all rounds have run.</summary>
    Findings Conclude(Func<JobKey, JobOutput> outputOf);
}

/// <summary>Jobs that can run side by side.</summary>
internal sealed record Round(string Title, IReadOnlyList<JobKey> Keys);

/// <summary>
/// What a study found at one point. A sweep adds its own columns to the tables and its own folder to the arrays.
/// </summary>
/// <param name="Arrays">Snapshots, by file name without the extension.</param>
internal sealed record Findings(PointResult Point, IReadOnlyList<Table> Tables, IReadOnlyDictionary<string, NpyArray> Arrays);
