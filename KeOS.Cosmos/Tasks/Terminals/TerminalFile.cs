using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>An open terminal.</summary>
internal sealed class TerminalFile : File
{
    public TerminalFile(Terminal terminal, Vnode node, OpenFlags flags)
        : base(node, flags)
    {
        Terminal = terminal;
        terminal.Line.CountUsers(1);
    }

    public Terminal Terminal { get; }

    public override WaitQueue InputChanged => Terminal.InputChanged;

    public override WaitQueue OutputChanged => Terminal.OutputChanged;

    public override PollEvents Poll() => Terminal.Poll();

    public override Result<int> CountReadable() => Terminal.CountReadable();

    public override Result<int> Control(uint request, Va argument) => Terminal.IsHungUp
        ? KernelError.IOError
        : NoValue(TerminalControl.Serve(Terminal, (TerminalRequest)request, argument));

    protected override Result<int> ReadNext(ref IoTarget target, OpenFlags flags) =>
        Terminal.Read(ref target, MayWait(flags));

    protected override Result<int> WriteNext(ref IoSource source, OpenFlags flags) =>
        Terminal.Write(ref source, MayWait(flags));

    protected override void Close() => Terminal.Line.CountUsers(-1);
}
