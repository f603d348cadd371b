namespace KeOS.Cosmos.Tasks;

/// <summary>The system call interface that a program speaks.</summary>
internal enum Abi
{
    Keos,
    Linux,
}
