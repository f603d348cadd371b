using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Shell;

internal static class CatCommand
{
    [ShellCommand("cat", "[FILE...]", "Prints files, or its input if there are none or for -")]
    public static int Run(CommandContext context) =>
        context.ForEach(context.Operands is [] ? ["-"] : context.Operands, path => Print(context, path));

    private static int Print(CommandContext context, string path)
    {
        Result<ARef<File>> opened = path == "-"
            ? context.Descriptors.Fget(0)
            : context.Files.Open(path, OpenFlags.ReadOnly);
        if (!opened.IsOk)
            return context.Fail(path, opened.Error);
        using ARef<File> file = opened.Value;

        // It would chase its own output until the disk was full.
        Vnode node = file.Value.Vnode;
        if (node == context.Output?.Vnode && node is { Type: NodeType.Regular, Size: > 0 })
            return context.Fail($"{path}: is also the output");
        return context.Report(path, Print(context, file.Value));
    }

    private static Result Print(CommandContext context, File file)
    {
        if (!Frames.TryAllocate(out Page frame))
            return KernelError.NoMemory;
        using Owned<Page> buffer = Owned.FromRaw(frame);
        while (!context.IsCancelled)
        {
            if (file.Read(frame.Bytes).Fails(out int count, out KernelError error) || count == 0)
                return error;
            context.Write(frame.Bytes[..count]);
        }

        return Result.Ok;
    }
}
