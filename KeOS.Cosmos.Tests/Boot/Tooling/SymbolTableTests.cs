using System.Text;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Sdk.Symbols;

namespace KeOS.Cosmos.Tests.Boot.Tooling;

public sealed class SymbolTableTests
{
    private const ulong Base = 0xFFFF_FFFF_8000_1000;

    private static readonly byte[] s_table = SymbolTableWriter.Write(
        [new("A.First", Base, 0x400), new("label", Base + 0x500, 0x9000), new("B.Last", Base + 0x600, 0x10)],
        [
            new(Base + 4, "A.cs", 900), new(Base + 0x200, "A.cs", 12), new(Base + 0x300, "Other.cs", 13),
            new(Base + 0x600, "B.cs", 1),
        ]);

    [Theory]
    [InlineData(-1, null)]
    [InlineData(0, "A.First A.cs:900")]
    [InlineData(0x1FF, "A.First A.cs:900")]
    [InlineData(0x200, "A.First A.cs:12")]
    [InlineData(0x3FF, "A.First Other.cs:13")]
    [InlineData(0x400, null)]
    [InlineData(0x5FF, "label :0")]
    [InlineData(0x600, "B.Last B.cs:1")]
    [InlineData(0x610, null)]
    [InlineData(0x1_0000_0000, null)]
    public void EachAddressHasItsMethodAndLine(long offset, string? expected) =>
        Assert.Equal(expected, Describe(s_table, Base + (ulong)offset));

    [Fact]
    public void ADamagedTableNeverThrows()
    {
        var random = new Random(1);
        int answers = 0;
        for (int round = 0; round < 20_000; round++)
        {
            byte[] damaged = s_table[..random.Next(1, s_table.Length + 1)];
            damaged[random.Next(damaged.Length)] = (byte)random.Next();
            answers += Describe(damaged, Base + (ulong)random.Next(0x700)) is null ? 0 : 1;
        }

        Assert.InRange(answers, 1, 19_999);
    }

    [Fact]
    public void TheKernelsLinesAgreeWithAddr2line()
    {
        string kernel = Stock.Image(Stock.Configuration).Elf;
        var elf = new ElfFile(kernel);
        using var names = new MethodNames([]);
        byte[] table = SymbolTableWriter.Write(elf, names);
        ulong[] addresses =
        [
            .. LineProgram.ReadAll(elf.Section(".debug_line"))
                .Where(row => row.File.EndsWith(".cs", StringComparison.Ordinal))
                .Where((_, index) => index % 97 == 0)
                .Select(row => row.Address),
        ];

        string judged = new HostCommand("addr2line", ["-s", "-e", kernel, .. addresses.Select(at => $"{at:x}")]).Run();

        Assert.NotEmpty(addresses);
        Assert.Equal(judged.TrimEnd().Split('\n'), addresses.Select(at => Describe(table, at)?.Split(' ')[^1]));
    }

    [Theory]
    [InlineData(
        "S_P_CoreLib_System_Collections_Generic_List_1<System___Canon>__Add", "System.Collections.Generic.List.Add")]
    [InlineData(
        "S_P_CoreLib_System_Collections_Generic_List_1_Enumerator<Int32>__get_Current",
        "System.Collections.Generic.List.Enumerator.get_Current")]
    [InlineData("S_P_CoreLib_System_ObsoleteAttribute___ctor_1", "System.ObsoleteAttribute..ctor")]
    [InlineData("unbox_Int32__ToString_2", "System.Int32.ToString")]
    [InlineData("memcpy", "memcpy")]
    public void SymbolsGetTheirCSharpNames(string symbol, string expected)
    {
        using var names = new MethodNames([typeof(object).Assembly.Location]);
        Assert.Equal(expected, names.Demangle(symbol));
    }

    private static string? Describe(byte[] table, ulong address) =>
        SymbolTable.TryFind(table, address, out ReadOnlySpan<byte> method, out ReadOnlySpan<byte> file, out int line)
            ? $"{Encoding.UTF8.GetString(method)} {Encoding.UTF8.GetString(file)}:{line}"
            : null;
}
