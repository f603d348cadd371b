namespace KeOS.Cosmos.Tasks;

/// <summary>Linux's <c>SA_</c> flags.</summary>
[Flags]
internal enum SignalActionFlags : ulong
{
    None = 0,
    NoChildStop = 1,
    NoChildWait = 2,
    WithInfo = 4,
    HasRestorer = 0x0400_0000,
    OnStack = 0x0800_0000,
    Restart = 0x1000_0000,
    NoDefer = 0x4000_0000,
    ResetHandler = 0x8000_0000,
    Known = NoChildStop | NoChildWait | WithInfo | HasRestorer | OnStack | Restart | NoDefer | ResetHandler,
}
