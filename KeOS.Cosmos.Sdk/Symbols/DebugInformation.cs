using System.Text;
using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>Corrects the native compiler's DWARF where it lies, so that nothing in the file has to move.</summary>
internal static partial class DebugInformation
{
    // The entry of a static field: abbreviation, reference to its declaration, length of its location, location.
    private const int DeclarationOffset = 1;
    private const int LengthOffset = 5;
    private const int LocationOffset = 6;
    private const int AddressOperationSize = 9;
    private const int DeclarationSize = 9;

    private const byte AddressOperation = 0x03;
    private const byte DereferenceOperation = 0x06;
    private const byte NoOperation = 0x96;

    public static void Repair(string kernelPath, MethodNames names)
    {
        var kernel = new ElfFile(kernelPath);
        ArraySegment<byte> strings = kernel.Section(".debug_str");
        ArraySegment<byte> entries = kernel.Section(".debug_info");
        UseCSharpNames(strings, [.. kernel.CodeSymbols().Select(symbol => symbol.Name)], names);
        RepairStatics(entries);

        using FileStream file = File.OpenWrite(kernelPath);
        foreach (ArraySegment<byte> section in (ArraySegment<byte>[])[strings, entries])
        {
            file.Position = section.Offset;
            file.Write(section);
        }
    }

    /// <summary>
    /// Renames methods, and the hidden fields behind properties and primary constructors' parameters.
    /// </summary>
    private static void UseCSharpNames(Span<byte> strings, HashSet<string> methods, MethodNames names)
    {
        while (!strings.IsEmpty)
        {
            Span<byte> slot = strings[..strings.IndexOf((byte)0)];
            strings = strings[(slot.Length + 1)..];

            string old = Encoding.UTF8.GetString(slot);
            byte[] name =
                Encoding.UTF8.GetBytes(methods.Contains(old) ? names.Demangle(old) : HiddenField().Replace(old, "$1"));
            if (name.Length > slot.Length)
                continue;
            slot.Clear();
            name.CopyTo(slot);
        }
    }

    /// <summary>
    /// The compiler declares a class's plain statics before those that hold references, but lists their locations
    /// in source order, which pairs them wrongly. It also follows one pointer too many to the latter kind.
    /// </summary>
    private static void RepairStatics(ArraySegment<byte> entries)
    {
        List<ArraySegment<byte>> ofOneClass = [];
        foreach (ArraySegment<byte> field in StaticFields(entries))
        {
            if (ofOneClass is [.., var previous] && DeclarationOf(field) != DeclarationOf(previous) + DeclarationSize)
            {
                RepairClass(ofOneClass);
                ofOneClass.Clear();
            }

            ofOneClass.Add(field);
        }

        RepairClass(ofOneClass);
    }

    private static void RepairClass(List<ArraySegment<byte>> fields)
    {
        static Span<byte> AfterAddress(ArraySegment<byte> field) => field[(LocationOffset + AddressOperationSize)..];

        int[] declarations = [.. fields.Select(DeclarationOf)];
        int next = 0;
        foreach (ArraySegment<byte> field in fields.OrderBy(
            field => AfterAddress(field).StartsWith(DereferenceOperation)))
        {
            BitConverter.TryWriteBytes(field.AsSpan(DeclarationOffset), declarations[next++]);
            if (AfterAddress(field) is [DereferenceOperation, DereferenceOperation, ..])
                AfterAddress(field)[1] = NoOperation;
        }
    }

    /// <summary>
    /// They are the last entries, so they are the longest chain of their shape that ends with the section.
    /// </summary>
    private static List<ArraySegment<byte>> StaticFields(ArraySegment<byte> entries)
    {
        int end = entries.AsSpan().TrimEnd((byte)0).Length;
        List<ArraySegment<byte>> chain = [];
        for (int start = 0; start < end; start++)
        {
            int at = start;
            while (at + LocationOffset < end
                && entries[at + LocationOffset] == AddressOperation
                && entries[at] == entries[start]
                && at + LocationOffset + entries[at + LengthOffset] <= end)
            {
                chain.Add(entries.Slice(at, LocationOffset + entries[at + LengthOffset]));
                at += chain[^1].Count;
            }

            if (at == end)
                break;
            chain.Clear();
        }

        return chain;
    }

    private static int DeclarationOf(ArraySegment<byte> field) => BitConverter.ToInt32(field.AsSpan(DeclarationOffset));

    [GeneratedRegex(@"^<(\w+)>(?:k__BackingField|P)$")]
    private static partial Regex HiddenField();
}
