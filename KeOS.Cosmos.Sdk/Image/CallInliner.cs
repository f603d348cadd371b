using KeOS.Cosmos.Sdk.Symbols;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Writes the tiniest assembly routines over the calls to them. C# has no inline assembly, so masking interrupts
/// would otherwise cost a call and a return. The INLINE macro of Macros.inc marks such routines.
/// </summary>
internal static class CallInliner
{
    private const string EndSuffix = ".inline_end";
    private const byte CallOpcode = 0xE8;
    private const int CallSize = 5;
    private const int RelocationSize = 24;

    /// <summary>One instruction that does nothing, of each length (Intel SDM volume 2, NOP).</summary>
    private static readonly byte[][] s_padding =
        [[], [0x90], [0x66, 0x90], [0x0F, 0x1F, 0x00], [0x0F, 0x1F, 0x40, 0x00], [0x0F, 0x1F, 0x44, 0x00, 0x00]];

    public static void Apply(string kernelPath, string managedObjectPath)
    {
        var kernel = new ElfFile(kernelPath);
        ArraySegment<byte> text = kernel.Section(".text");
        ILookup<string, ulong> addresses =
            kernel.CodeSymbols().ToLookup(symbol => symbol.Name, symbol => symbol.Address);
        int OffsetOf(string symbol) => (int)(addresses[symbol].Single() - addresses["text_start"].Single());

        Dictionary<int, byte[]> replacements = [];
        foreach (string end in addresses.Select(group => group.Key)
            .Where(name => name.EndsWith(EndSuffix, StringComparison.Ordinal)))
        {
            int start = OffsetOf(end[..^EndSuffix.Length]);
            ArraySegment<byte> body = text[start..OffsetOf(end)];
            if (body.Count > CallSize)
                throw new InvalidOperationException($"{end[..^EndSuffix.Length]} is too long to be INLINE.");
            replacements[start] = [.. body, .. s_padding[CallSize - body.Count]];
        }

        // The compiler's relocations say where the calls are, so nothing has to be disassembled.
        ArraySegment<byte> relocations = new ElfFile(managedObjectPath).Section(".rela__managedcode");
        int managedCode = OffsetOf("managed_code");
        for (int entry = 0; entry < relocations.Count; entry += RelocationSize)
        {
            int call = managedCode + BitConverter.ToInt32(relocations.AsSpan(entry)) - 1;
            int target = call + CallSize + BitConverter.ToInt32(text.AsSpan(call + 1));
            if (text[call] == CallOpcode && replacements.TryGetValue(target, out byte[]? replacement))
                replacement.CopyTo(text.AsSpan(call));
        }

        using FileStream file = File.OpenWrite(kernelPath);
        file.Position = text.Offset;
        file.Write(text);
    }
}
