using KeOS.Cosmos.Ffs;

namespace KeOS.Cosmos.Tests.Host.Storage;

internal sealed record UnitWrite(long Unit, byte[] Bytes)
{
    /// <summary>Which of the journal's own blocks this begins, if any.</summary>
    public LogBlockType LogType => new LogBlock(Bytes).Type;
}
