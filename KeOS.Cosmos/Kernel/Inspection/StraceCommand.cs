using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

internal static class StraceCommand
{
    private const int StandardError = 2;

    [ShellCommand(
        "strace",
        "[-f] [-o FILE] [-e CALLS]... [--abi keos|linux] PROGRAM [ARGS...]",
        "Runs a program, and prints each system call that it and its children make")]
    public static int Run(CommandContext context)
    {
        string[] names = [.. context.Values("-e").SelectMany(calls => calls.Replace("trace=", "").Split(','))];
        if (names.FirstOrDefault(
            name => !SyscallTables.Linux.Knows(name) && !SyscallTables.Keos.Knows(name)) is { } unknown)
            return context.Fail($"{unknown}: no such system call");
        string? abi = context.Value("--abi");
        if (abi is not (null or "keos" or "linux"))
            return context.Fail($"{abi}: no such interface; there are keos and linux");

        string? path = context.Value("-o");
        Result<ARef<File>> opened = path is null
            ? context.Host.Descriptors.Fget(StandardError)
            : context.Create(path);
        if (!opened.IsOk)
            return context.Fail(path ?? "error output", opened.Error);

        using ARef<File> output = opened.Value;
        using var printer = new CallPrinter(output.Value, names);
        return context.Launch(context.Operands, options =>
            (options.Tracer, options.Abi) = (printer, abi is null ? null : abi == "keos" ? Abi.Keos : Abi.Linux));
    }
}
