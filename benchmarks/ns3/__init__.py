"""The same networks in ns-3's LTE module. It needs g++ and ns-3's libraries: on Debian, libns3-dev."""
