using System.Globalization;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

/// <summary>Commands that look inside an address space or the CPU.</summary>
internal static class InspectCommands
{
    [ShellCommand("areas", "PID", "Lists the areas of a process's address space")]
    public static int Areas(CommandContext context) => Inspect(context, AddressSpaceReport.Areas);

    [ShellCommand("walk", "PID ADDRESS", "Walks a process's page table for one hexadecimal address")]
    public static int Walk(CommandContext context)
    {
        if (ParseHex(context.Operands[1]) is not { } value)
            return context.Fail($"{context.Operands[1]}: not a hexadecimal address");
        var address = new Va(value);
        if (address >= Va.UserEnd)
            return context.Fail($"{address}: not in user space, which ends at {Va.UserEnd}");
        return Inspect(context, mm => AddressSpaceReport.Walk(mm, address));
    }

    [ShellCommand("pagers", "", "Lists the pagers that run --pager accepts")]
    public static int ListPagers(CommandContext context)
    {
        foreach (string name in Pagers.Names)
            context.WriteLine(name == Pagers.Default ? $"{name} (default)" : name);
        return 0;
    }

    [ShellCommand("rflags", "[VALUE]", "Decodes this CPU's RFLAGS, or a hexadecimal value")]
    public static int DecodeFlags(CommandContext context)
    {
        if ((context.Operands is [string text] ? ParseHex(text) : Rflags.Read().Bits) is not { } bits)
            return context.Fail($"{context.Operands[0]}: not a hexadecimal number");
        var flags = Rflags.FromBitsUnchecked(bits);
        context.WriteLine($"{flags}\n0x{flags:x} 0o{flags:o} 0b{flags:b}");
        return 0;
    }

    private static ulong? ParseHex(string text)
    {
        ReadOnlySpan<char> digits = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? text.AsSpan(2) : text;
        return ulong.TryParse(digits, NumberStyles.AllowHexSpecifier, null, out ulong value) ? value : null;
    }

    private static int Inspect(CommandContext context, Func<MmStruct, IEnumerable<string>> describe)
    {
        string id = context.Operands[0];
        if (!int.TryParse(id, out int number) || PidNamespace.Root.FindProcess(number) is null)
            return context.Fail(id, KernelError.NoSuchProcess);
        using MmWithUser mm = PidNamespace.Root.GetMm(number);
        if (mm.IsEmpty)
            return context.Fail($"{id}: the process has ended");
        foreach (string line in describe(mm.Value).TakeWhile(_ => !context.IsCancelled))
            context.WriteLine(line);
        return 0;
    }
}
