using KeOS.Cosmos.Sdk.Symbols;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>
/// What refers to what in the native compiler's object file. A method refers to those that it calls and to the types
/// that it creates, and a type to its virtual methods, so a chain of references says why something was compiled.
/// </summary>
internal sealed class ReferenceGraph
{
    private static readonly string[] s_sections = [".text", "__managedcode", "__unbox", ".rodata", ".data"];

    private readonly ILookup<string, SymbolReference> _byTarget;
    private readonly ILookup<string, SymbolReference> _bySource;

    public ReferenceGraph(ElfFile compiled)
    {
        List<SymbolReference> all = [.. s_sections.SelectMany(compiled.ReferencesFrom)];
        _byTarget = all.ToLookup(reference => reference.To);
        _bySource = all.ToLookup(reference => reference.From);
    }

    /// <summary>The shortest chain from a reference that is wanted to any of the symbols; empty if none.</summary>
    public List<SymbolReference> ChainTo(IEnumerable<string> symbols, Func<SymbolReference, bool> isWanted)
    {
        Dictionary<string, SymbolReference?> onward = symbols.ToDictionary(name => name, _ => (SymbolReference?)null);
        var pending = new Queue<string>(onward.Keys);
        while (pending.TryDequeue(out string? symbol))
        {
            foreach (SymbolReference reference in _byTarget[symbol])
            {
                if (isWanted(reference))
                {
                    List<SymbolReference> chain = [reference];
                    while (onward[chain[^1].To] is { } next)
                        chain.Add(next);
                    return chain;
                }

                if (onward.TryAdd(reference.From, reference))
                    pending.Enqueue(reference.From);
            }
        }

        return [];
    }

    public HashSet<string> ReachedFrom(string symbol)
    {
        HashSet<string> reached = [symbol];
        var pending = new Stack<string>(reached);
        while (pending.TryPop(out string? source))
        {
            foreach (SymbolReference reference in _bySource[source].Where(reference => reached.Add(reference.To)))
                pending.Push(reference.To);
        }

        return reached;
    }
}
