using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>Opens a device by its number, in whichever file system its node lies.</summary>
internal static class CharacterDevices
{
    public static Terminal? Console { get; set; }

    public static Framebuffer? Screen { get; set; }

    public static Result<ARef<File>> Open(Vnode node, OpenFlags flags)
    {
        int number = (int)node.GetAttributes().Device;
        return number switch
        {
            DeviceNumber.Null or DeviceNumber.Zero or DeviceNumber.Full or DeviceNumber.Random
                or DeviceNumber.UnlimitedRandom =>
                ARef.FromRaw<File>(new EndlessDevice(node, flags, number)),
            DeviceNumber.Console => OpenTerminal(Console, node, flags | OpenFlags.NoControllingTerminal),
            DeviceNumber.ControllingTerminal => OpenTerminal(
                (UserThread.Current?.Process.Session.Terminal as TerminalJobs)?.Terminal, node, flags),
            DeviceNumber.Framebuffer when Screen is { } screen =>
                ARef.FromRaw<File>(new FramebufferFile(screen, node, flags)),
            DeviceNumber.PseudoTerminalMaker => PseudoTerminal.Create(node, flags),
            _ => PseudoTerminal.Find(number) switch
            {
                { IsLocked: true } => KernelError.IOError,
                var pair => OpenTerminal(pair?.Terminal, node, flags),
            },
        };
    }

    /// <summary>A session's leader that has no terminal gets the first free one that it opens to read.</summary>
    private static Result<ARef<File>> OpenTerminal(Terminal? terminal, Vnode node, OpenFlags flags)
    {
        if (terminal is null)
            return KernelError.NoSuchDeviceOrAddress;
        var file = new TerminalFile(terminal, node, flags);
        if ((flags & OpenFlags.NoControllingTerminal) == 0 && file.CanRead && UserThread.Current is { } thread)
            terminal.Jobs.Claim(thread.Process, steals: false);
        return ARef.FromRaw<File>(file);
    }
}
