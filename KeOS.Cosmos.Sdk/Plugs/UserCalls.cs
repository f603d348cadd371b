using KeOS.Cosmos.Sdk.Symbols;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>
/// Leads from machine code back to a call as the user wrote it. The debug information gives the line, but the method
/// that was called there has often been inlined, so the calls on that line are followed through their IL.
/// </summary>
internal sealed class UserCalls
{
    private const int MostMethodsFollowed = 5000;

    private readonly List<SourceRow> _rows;
    private readonly ulong[] _addresses;

    /// <summary>The user's methods by their files. Only source that is on this machine counts as theirs.</summary>
    private readonly ILookup<string, MethodDefinition> _methods;

    public UserCalls(AssemblySet assemblies, CodeReader reader, List<SourceRow> rows)
    {
        _rows = rows;
        _addresses = [.. rows.Select(row => row.Address)];
        _methods = (
            from module in assemblies.UsersOwn.Select(reader.Open)
            where module.HasSymbols
            from method in module.GetTypes().SelectMany(type => type.Methods)
            from file in method.DebugInformation.SequencePoints.Select(point => point.Document.Url).Distinct()
            where File.Exists(file)
            select (file, method)).ToLookup(pair => pair.file, pair => pair.method);
    }

    public bool IsMadeByUser(SymbolReference reference) =>
        reference.Section == "__managedcode" && _methods.Contains(RowOf(reference).Path);

    /// <param name="reference">A reference that <see cref="IsMadeByUser"/>.</param>
    /// <param name="chain">The names of what it leads to, in order.</param>
    public UserCall Behind(SymbolReference reference, List<string> chain)
    {
        SourceRow row = RowOf(reference);
        MethodDefinition[] methods = [.. _methods[row.Path].Where(method => CallsIn(method, row.Line).Any())];

        // In optimised code, an inlined call may be counted to an earlier line.
        return Leading(methods.SelectMany(method => CallsIn(method, row.Line)), chain)
            ?? Leading(methods.SelectMany(method => CallsIn(method, line: null)), chain)
            ?? new UserCall($"{row.Path}({row.Line})", chain[0], "");
    }

    /// <summary>Where a method stands in a chain. A constructor leads to all the virtual methods of its type.</summary>
    private static int PositionOf(MethodDefinition method, List<string> chain)
    {
        string type = $"{CodeReader.NameOf(method.DeclaringType)}.";
        return method.IsConstructor && !method.DeclaringType.Namespace.Equals("System", StringComparison.Ordinal)
            ? chain.FindIndex(name => name.StartsWith(type, StringComparison.Ordinal))
            : chain.IndexOf(method.PInvokeInfo?.EntryPoint ?? CodeReader.NameOf(method));
    }

    private static IEnumerable<(MethodReference, UserCall)> CallsIn(MethodDefinition method, int? line)
    {
        SequencePoint? statement = null;
        foreach (Instruction instruction in method.Body?.Instructions ?? [])
        {
            if (method.DebugInformation.GetSequencePoint(instruction) is { IsHidden: false } point)
                statement = point;
            if (instruction.Operand is MethodReference callee && (line is null || statement?.StartLine == line))
            {
                string place = statement is null ? method.Module.FileName : CodeReader.PlaceOf(statement);
                yield return (callee, new UserCall(place, AsWritten(callee), callee.DeclaringType.Namespace));
            }
        }
    }

    private static string AsWritten(MethodReference method) => method.Name switch
    {
        ".ctor" => $"new {CodeReader.NameOf(method.DeclaringType)}",
        ['g' or 's', 'e', 't', '_', .. var property] => $"{CodeReader.NameOf(method.DeclaringType)}.{property}",
        _ => CodeReader.NameOf(method),
    };

    /// <summary>Of some calls, the one that leads to the earliest part of the chain.</summary>
    private UserCall? Leading(IEnumerable<(MethodReference, UserCall)> calls, List<string> chain)
    {
        var pending = new Queue<(MethodReference Method, UserCall Call)>(calls);
        HashSet<MethodDefinition> seen = [];
        (UserCall? best, int bestPosition) = (null, chain.Count);
        while (bestPosition > 0 && seen.Count < MostMethodsFollowed && pending.TryDequeue(out var next))
        {
            if (next.Method.Resolve() is not { } method || !seen.Add(method))
                continue;
            bool isUsers = method.DebugInformation.SequencePoints.Any(point => _methods.Contains(point.Document.Url));
            if (!isUsers && PositionOf(method, chain) is >= 0 and int position && position < bestPosition)
                (best, bestPosition) = (next.Call, position);
            foreach ((MethodReference callee, UserCall call) in CallsIn(method, line: null))
                pending.Enqueue((callee, isUsers ? call : next.Call));
        }

        return best;
    }

    private SourceRow RowOf(SymbolReference reference)
    {
        int index = Array.BinarySearch(_addresses, reference.Offset);
        SourceRow row = _rows[Math.Max(index >= 0 ? index : ~index - 1, 0)];

        // A method without lines would otherwise inherit the last line of the one before it.
        return row.Address >= reference.Offset - reference.Distance ? row : row with { Path = "" };
    }
}
