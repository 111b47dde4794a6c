using System.Runtime.InteropServices;
using Mesoscope.Benchmarks;

var workloads = Workload.All.ToDictionary(workload => workload.Name);
if (args is [Speed.ChildFlag, var measured])
{
    Speed.ReportToParent(workloads[measured]);
    return 0;
}

int flag = Array.IndexOf(args, "--baseline");
string? baseline = flag < 0 ? null : args.ElementAtOrDefault(flag + 1) ?? "";
string[] names = [.. args.Where((_, index) => flag < 0 || (index != flag && index != flag + 1))];
var groups = new OrderedDictionary<string, Action>
{
    ["speed"] = () => Speed.AgainstBaseline(Workload.WithBaseline, baseline),
    ["fields"] = Speed.OfFields,
    ["renamed"] = Speed.OfRenamedCopies,
    ["threads"] = Scaling.WithThreads,
    ["avx"] = Speed.WithoutAvx512,
    ["size"] = Scaling.WithSize,
    ["seed"] = Scaling.WithEmptyGround,
    ["checkpoints"] = Overheads.OfCheckpoints,
    ["start-up"] = Overheads.OfStarting,
};

if (!names.All(name => groups.ContainsKey(name) || workloads.ContainsKey(name))
    || (baseline is not null && !File.Exists(baseline)))
{
    Console.Error.WriteLine($"""
        Usage: Mesoscope.Benchmarks [--baseline PATH] [NAME]...
        PATH is an existing baseline program. Without a name, every group runs.
        Groups:    {string.Join(", ", groups.Keys)}
        Workloads: {string.Join(", ", workloads.Keys)}
        """);
    return 2;
}

Console.WriteLine(
    $"{RuntimeInformation.FrameworkDescription} on {Environment.ProcessorCount} {RuntimeInformation.ProcessArchitecture} cores");
if (names.Any(workloads.ContainsKey))
    Speed.AgainstBaseline(names.Where(workloads.ContainsKey).Select(name => workloads[name]), baseline);
foreach (var group in groups.Where(group => names.Length == 0 || names.Contains(group.Key)))
    group.Value();
return 0;
