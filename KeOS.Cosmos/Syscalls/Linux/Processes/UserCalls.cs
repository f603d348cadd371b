namespace KeOS.Cosmos.Syscalls;

/// <summary>
/// User and group ids. There is one of each, zero; any other is invalid, as in a Linux user namespace without it.
/// </summary>
internal static class UserCalls
{
    private const int Superuser = 0;
    private const int Unchanged = -1;

    public static void Register(SyscallTable table)
    {
        foreach (string kind in (ReadOnlySpan<string>)["uid", "gid"])
        {
            table.Add("get" + kind, static _ => Superuser);
            table.Add("gete" + kind, static _ => Superuser);
            table.Add("getres" + kind, GetAll, Arg.Pointer, Arg.Pointer, Arg.Pointer);
            table.Add(
                "set" + kind,
                static call => call.Int(0) == Superuser ? SyscallResult.Ok : KernelError.InvalidArgument,
                Arg.Int);
            table.Add("setre" + kind, static call => SetSome(call, 2), Arg.Int, Arg.Int);
            table.Add("setres" + kind, static call => SetSome(call, 3), Arg.Int, Arg.Int, Arg.Int);

            // This one gives the former id whether or not it changed anything.
            table.Add("setfs" + kind, static _ => Superuser, Arg.Int);
        }

        table.Add(
            "getgroups",
            static call => call.Int(0) < 0 ? KernelError.InvalidArgument : SyscallResult.Ok,
            Arg.Int,
            Arg.Pointer);
        table.Add(
            "setgroups",
            static call => call.Int(0) != 0 ? KernelError.InvalidArgument : SyscallResult.Ok,
            Arg.Int,
            Arg.Pointer);
    }

    private static SyscallResult GetAll(Syscall call)
    {
        for (int index = 0; index < 3; index++)
        {
            if (UserMemory.WriteValue(call.Address(index), Superuser).Fails(out KernelError error))
                return error;
        }

        return SyscallResult.Ok;
    }

    private static SyscallResult SetSome(Syscall call, int count)
    {
        for (int index = 0; index < count; index++)
        {
            if (call.Int(index) is not (Superuser or Unchanged))
                return KernelError.InvalidArgument;
        }

        return SyscallResult.Ok;
    }
}
